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
	rowPattern  = flag.String("rows", ".*", "measure only the rows whose whole name matches this `regexp`: "+rowNames())
	rounds      = flag.Int("rounds", 101, "rounds for each side in the table of speed")
	roundLength = flag.Duration("round", 10*time.Millisecond, "length of one such round")
	limit       = flag.Duration("limit", time.Minute, "time after which a row of latency or counts starts no more rounds")
	cpuProfile  = flag.String("cpuprofile", "", "write a CPU profile of one row's sigmask worker to this `file`")
)

func main() {
	flag.Parse()
	var err error
	if name := os.Getenv(workerEnv); name != "" {
		err = work(name)
	} else if how := os.Getenv(execEnv); how != "" {
		err = execBesideForks(how)
	} else if how := os.Getenv(writersEnv); how != "" {
		err = writeUntilSIGTERM(how)
	} else {
		err = run()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() error {
	pattern, err := regexp.Compile("^(?:" + *rowPattern + ")$")
	if err != nil {
		return fmt.Errorf("-rows: %w", err)
	}
	unwanted := func(r row) bool { return !pattern.MatchString(r.name) }
	picked := slices.DeleteFunc(allRows(), unwanted)
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q: -rows picks rows", flag.Arg(0))
	case len(picked) == 0:
		return fmt.Errorf("-rows matches none of %s", rowNames())
	case *cpuProfile != "" && len(picked) > 1:
		return errors.New("-cpuprofile needs -rows to match exactly one row")
	case *rounds < 1 || *roundLength <= 0 || *limit <= 0:
		return errors.New("-rounds, -round and -limit must be above 0")
	}

	if err := printMachine(); err != nil {
		return err
	}
	for _, t := range tables {
		for i, r := range slices.DeleteFunc(slices.Clone(t.rows), unwanted) {
			if i == 0 {
				t.printHeader()
			}
			fmt.Printf("%s: %s\n", r.name, r.work)
			samples, err := measure(r)
			if err != nil {
				return fmt.Errorf("%s: %w", r.name, err)
			}
			t.printRow(r, samples)
		}
	}
	return nil
}

func allRows() (rows []row) {
	for _, t := range tables {
		rows = append(rows, t.rows...)
	}
	return rows
}

func rowNames() string {
	var names []string
	for _, r := range allRows() {
		names = append(names, r.name)
	}
	return strings.Join(names, ", ")
}
