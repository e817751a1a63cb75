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
	case p.verbose || !isProgress(e):
		r.text.WriteString(e.Output)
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

// isProgress reports whether the output says only that its test runs, or did not fail.
func isProgress(e event) bool {
	line := strings.TrimLeft(e.Output, " ")
	return e.Test != "" && slices.ContainsFunc([]string{"=== RUN   ", "=== PAUSE ", "=== CONT  ", "--- PASS: ", "--- SKIP: "},
		func(mark string) bool { return strings.HasPrefix(line, mark+e.Test) })
}
