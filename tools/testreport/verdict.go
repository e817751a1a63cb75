package main

import "strings"

// A verdict says what a run that did not fail has shown.
type verdict string

const (
	passed     verdict = "passed"     // A test passed that has no subtests. One that has passes even if they all skip.
	skipped    verdict = "skipped"    // Tests started, and no such test passed.
	empty      verdict = "empty"      // No test was selected.
	quiet      verdict = "quiet"      // The binary named no test, as without -v.
	unfinished verdict = "unfinished" // No package got as far as passing.
)

type test struct{ pkg, name string }

type tally struct {
	passed, parents           map[test]bool
	started, warned, finished bool
}

func (t *tally) add(e event) {
	switch {
	case e.Test == "" && e.Action == "pass":
		t.finished = true
	case e.Test == "":
		// This warning has no event of its own.
		t.warned = t.warned || strings.HasPrefix(e.Output, "testing: warning: no tests to run")
	default:
		t.started = true
		if e.Action == "pass" {
			t.passed[test{e.Package, e.Test}] = true
		}
		for i, c := range e.Test {
			if c == '/' {
				t.parents[test{e.Package, e.Test[:i]}] = true
			}
		}
	}
}

func (t *tally) verdict() verdict {
	if !t.finished {
		return unfinished
	}
	for test := range t.passed {
		if !t.parents[test] {
			return passed
		}
	}
	switch {
	case t.started:
		return skipped
	case t.warned:
		return empty
	}
	return quiet
}
