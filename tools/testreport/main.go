// Testreport reads the events of go test -json or go tool test2json, for the
// scripts that run tests.
//
// Usage:
//
//	testreport brief    print what go test would, less the tests that passed or skipped
//	testreport verbose  print what go test -v would
//	testreport verdict  print one word: passed, skipped, empty, quiet or unfinished
//
// Its status says only whether it could do that.
package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

// An event has the fields of go doc cmd/test2json that matter here.
type event struct{ Action, Package, Test, Output string }

// stray is the action of a line that is no event.
const stray = "stray"

func main() {
	if err := run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "testreport:", err)
		os.Exit(2)
	}
}

func run(args []string, in io.Reader, stdout, stderr io.Writer) error {
	if len(args) == 1 {
		switch args[0] {
		case "brief", "verbose":
			p := printer{verbose: args[0] == "verbose", stdout: stdout, stderr: stderr}
			defer p.finish()
			return read(in, p.add)
		case "verdict":
			t := tally{passed: map[test]bool{}, parents: map[test]bool{}}
			if err := read(in, t.add); err != nil {
				return err
			}
			_, err := fmt.Fprintln(stdout, t.verdict())
			return err
		}
	}
	return errors.New("usage: testreport brief|verbose|verdict <events")
}

// read calls add for each line as it comes.
func read(in io.Reader, add func(event)) error {
	for lines := bufio.NewReader(in); ; {
		line, err := lines.ReadBytes('\n')
		if len(line) > 0 {
			var e event
			if json.Unmarshal(line, &e) != nil || e.Action == "" {
				e = event{Action: stray, Output: string(line)}
			}
			add(e)
		}
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}
