//go:build linux && cgo

package main

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

func printHeader() error {
	var name unix.Utsname
	if err := unix.Uname(&name); err != nil {
		return err
	}
	cpu, err := procField("/proc/cpuinfo", "model name")
	if err != nil {
		cpu = "unnamed CPU" // Not every architecture has the field.
	}
	fmt.Printf("%s, %d CPUs; Linux %s; %s %s\n", cpu, runtime.NumCPU(), unix.ByteSliceToString(name.Release[:]), runtime.Version(), runtime.GOARCH)
	fmt.Printf("Medians of %d alternating rounds of %v. A ratio is sigmask's time over the peer's.\n\n", *rounds, *roundLength)
	printLine("", "ns/op", "allocs/op", "ratio", "quartiles", "goal", "")
	return nil
}

func printRow(r row, samples [][]sample) {
	fmt.Printf("%s: %s\n", r.name, r.work)
	for i, s := range r.sides {
		var times, allocCounts, ratios []float64
		for round, got := range samples[i] {
			times = append(times, got.ns)
			allocCounts = append(allocCounts, got.allocs)
			ratios = append(ratios, samples[0][round].ns/got.ns)
		}
		allocs := fmt.Sprintf("%.2f", median(allocCounts))
		if s.cRole != "" {
			allocs = "-"
		}
		var ratio, quartiles, goal, verdict string
		if i > 0 {
			ratio = fmt.Sprintf("%.3f", median(ratios))
			quartiles = fmt.Sprintf("%.2f-%.2f", quantile(ratios, 0.25), quantile(ratios, 0.75))
		}
		if s.goal > 0 {
			goal, verdict = fmt.Sprintf("<= %.2f", s.goal), judge(median(ratios) <= s.goal)
		} else if i == 0 && r.noAllocs {
			goal, verdict = "0 allocs", judge(median(allocCounts) == 0)
		}
		printLine(s.name, fmt.Sprintf("%.1f", median(times)), allocs, ratio, quartiles, goal, verdict)
	}
}

// The widths are fixed so that each row can be shown as soon as it is measured.
func printLine(side, time, allocs, ratio, quartiles, goal, verdict string) {
	line := fmt.Sprintf("  %-22s %9s %10s %7s %11s  %-8s  %s", side, time, allocs, ratio, quartiles, goal, verdict)
	fmt.Println(strings.TrimRight(line, " "))
}

func judge(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func median(values []float64) float64 { return quantile(values, 0.5) }

func quantile(values []float64, q float64) float64 {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)-1)+0.5)]
}
