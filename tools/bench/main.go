//go:build linux && cgo

package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	rowPattern  = flag.String("rows", "", "measure only the rows that match this `regexp`: "+rowNames())
	rounds      = flag.Int("rounds", 101, "rounds for each side")
	roundLength = flag.Duration("round", 10*time.Millisecond, "length of one round")
	cpuProfile  = flag.String("cpuprofile", "", "write a CPU profile of one row's sigmask worker to this `file`")
)

func main() {
	flag.Parse()
	var err error
	if name := os.Getenv(workerEnv); name != "" {
		err = work(name)
	} else {
		err = run()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() error {
	pattern, err := regexp.Compile(*rowPattern)
	if err != nil {
		return fmt.Errorf("-rows: %w", err)
	}
	picked := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !pattern.MatchString(r.name) })
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q: -rows picks rows", flag.Arg(0))
	case len(picked) == 0:
		return fmt.Errorf("-rows matches none of %s", rowNames())
	case *cpuProfile != "" && len(picked) > 1:
		return errors.New("-cpuprofile needs -rows to match exactly one row")
	case *rounds < 1 || *roundLength <= 0:
		return errors.New("-rounds and -round must be above 0")
	}

	if err := printHeader(); err != nil {
		return err
	}
	for _, r := range picked {
		samples, err := measure(r)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		printRow(r, samples)
	}
	return nil
}

func rowNames() string {
	var names []string
	for _, r := range rows {
		names = append(names, r.name)
	}
	return strings.Join(names, ", ")
}
