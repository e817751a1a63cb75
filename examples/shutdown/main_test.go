//go:build linux || windows || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestTheREADMEBeginsWithThisProgram(t *testing.T) {
	_, tested, _ := strings.Cut(program.Source(t, "main.go"), "\npackage ")
	kt.Equal(t, "the README's program", program.Snippets(t, "../../README.md")[0], "package "+tested)
}

// duringCleanUp runs try until it reports that its second Ctrl-C came in time. The
// clean-up lasts a second, and a loaded machine can keep a test waiting for longer.
func duringCleanUp(t *testing.T, try func() (output string)) {
	t.Helper()
	for range 5 {
		if !strings.Contains(try(), "done") {
			return
		}
	}
	t.Fatal("a second Ctrl-C does not end the clean-up")
}
