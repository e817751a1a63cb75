//go:build linux && cgo

package main

import (
	"fmt"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"
)

func printMachine() error {
	var name unix.Utsname
	if err := unix.Uname(&name); err != nil {
		return err
	}
	cpu, err := procField("/proc/cpuinfo", "model name")
	if err != nil {
		cpu = "unnamed CPU" // Not every architecture has the field.
	}
	fmt.Printf("%s, %d CPUs; Linux %s; %s %s\n", cpu, runtime.NumCPU(), unix.ByteSliceToString(name.Release[:]), runtime.Version(), runtime.GOARCH)
	return nil
}

// The widths are fixed so that each row can be shown as soon as it is measured.
func printLine(side string, cells ...string) {
	line := fmt.Sprintf("  %-22s", side)
	for _, cell := range cells {
		line += fmt.Sprintf(" %11s", cell)
	}
	fmt.Println(line)
}

func printSpeedHeader() {
	fmt.Printf("\nSpeed: medians of %d alternating rounds of %v. A ratio is sigmask's time over the peer's.\n", *rounds, *roundLength)
	printLine("", "ns/op", "allocs/op", "ratio", "quartiles")
}

func printSpeed(r row, samples [][]sample) {
	for i, s := range r.sides {
		var times, allocs, ratios []float64
		for round, got := range samples[i] {
			times = append(times, got.ns/got.n)
			allocs = append(allocs, got.count/got.n)
			first := samples[0][round]
			ratios = append(ratios, first.ns/first.n/times[round])
		}
		cells := []string{fmt.Sprintf("%.1f", median(times)), fmt.Sprintf("%.2f", median(allocs))}
		if s.cRole != "" {
			cells[1] = "-"
		}
		if i > 0 {
			cells = append(cells, fmt.Sprintf("%.3f", median(ratios)),
				fmt.Sprintf("%.2f-%.2f", quantile(ratios, 0.25), quantile(ratios, 0.75)))
		}
		printLine(s.name, cells...)
	}
}

func printLatencyHeader() {
	fmt.Printf("\nLatency: time inside the calls, for at most %v a row. A ratio is sigmask's mean over the peer's.\n", *limit)
	printLine("", "tries", "mean ms", "median ms", "worst ms", "ratio")
}

// printLatency leads with the mean, since a busy process has its cost in the tail.
func printLatency(r row, samples [][]sample) {
	ms := func(ns float64) string { return fmt.Sprintf("%.4f", ns/float64(time.Millisecond)) }
	for i, s := range r.sides {
		var times []float64
		for _, got := range samples[i] {
			times = append(times, got.ns/got.n)
		}
		all := total(samples[i])
		cells := []string{fmt.Sprint(all.n), ms(all.ns / all.n), ms(median(times)), ms(slices.Max(times))}
		if i > 0 {
			cells = append(cells, fmt.Sprintf("%.3f", total(samples[0]).ns/all.ns))
		}
		printLine(s.name, cells...)
	}
}

func printCountHeader() {
	fmt.Printf("\nCounts, for at most %v a row.\n", *limit)
	printLine("", "count", "of", "share")
}

func printCount(r row, samples [][]sample) {
	for i, s := range r.sides {
		all := total(samples[i])
		cells := []string{fmt.Sprint(all.count), fmt.Sprint(all.n), fmt.Sprintf("%.3f%%", 100*all.count/all.n)}
		if int(all.n) < r.tries {
			cells = append(cells, fmt.Sprintf(" (raise -limit for all %d)", r.tries))
		}
		printLine(s.name, cells...)
	}
}

func total(samples []sample) (sum sample) {
	for _, s := range samples {
		sum = sample{sum.n + s.n, sum.ns + s.ns, sum.count + s.count}
	}
	return sum
}

func median(values []float64) float64 { return quantile(values, 0.5) }

func quantile(values []float64, q float64) float64 {
	return slices.Sorted(slices.Values(values))[int(q*float64(len(values)-1)+0.5)]
}
