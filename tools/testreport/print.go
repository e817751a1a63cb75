package main

import (
	"io"
	"slices"
	"strings"
)

// A printer turns events back into text. Those of packages that run side by side come
// mixed, so it prints the packages one after another, in the order of their start.
type printer struct {
	verbose        bool
	stdout, stderr io.Writer
	queue          []*report // The packages that are not yet printed in full.
	failed         bool
}

type report struct {
	pkg    string
	test   string          // The last to have printed.
	text   strings.Builder // What has not been printed.
	result string          // The action that ended the package, or "".
}

func (p *printer) add(e event) {
	switch e.Action {
	case stray:
		io.WriteString(p.stdout, e.Output)
		return
	case "build-output", "build-fail":
		io.WriteString(p.stderr, e.Output)
		return
	}
	i := slices.IndexFunc(p.queue, func(r *report) bool { return r.pkg == e.Package && r.result == "" })
	if i < 0 {
		i, p.queue = len(p.queue), append(p.queue, &report{pkg: e.Package})
	}
	switch r := p.queue[i]; {
	case e.Test == "" && (e.Action == "pass" || e.Action == "fail" || e.Action == "skip"):
		r.result = e.Action
		p.failed = p.failed || e.Action == "fail"
	case e.Action == "output":
		// test2json leaves out the line that says whose output follows.
		if e.Test != "" && e.Test != r.test && !names(e, progress) && !names(e, failure) {
			r.text.WriteString("=== NAME  " + e.Test + "\n")
		}
		r.test = e.Test
		if p.verbose || !names(e, progress) {
			r.text.WriteString(e.Output)
		}
	}
	for len(p.queue) > 0 && p.queue[0].result != "" {
		p.print(p.queue[0])
		p.queue = p.queue[1:]
	}
	if p.verbose && len(p.queue) > 0 {
		p.print(p.queue[0])
	}
}

func (p *printer) print(r *report) {
	text := r.text.String()
	r.text.Reset()
	if !p.verbose && r.result == "pass" {
		// The last line sums up the package.
		text = text[strings.LastIndex(strings.TrimSuffix(text, "\n"), "\n")+1:]
	}
	io.WriteString(p.stdout, text)
}

// finish prints the packages that were cut short, and go test's last word.
func (p *printer) finish() {
	for _, r := range p.queue {
		p.print(r)
	}
	if p.failed {
		io.WriteString(p.stdout, "FAIL\n")
	}
}

// How the lines begin in which package testing names a test.
var (
	progress = []string{"=== RUN   ", "=== PAUSE ", "=== CONT  ", "--- PASS: ", "--- SKIP: "}
	failure  = []string{"--- FAIL: "}
)

// names reports whether the output is one of these lines, about the event's own test.
func names(e event, marks []string) bool {
	line := strings.TrimLeft(e.Output, " ")
	return e.Test != "" && slices.ContainsFunc(marks, func(mark string) bool { return strings.HasPrefix(line, mark+e.Test) })
}
