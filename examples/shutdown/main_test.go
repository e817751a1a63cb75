//go:build linux || windows || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"bytes"
	"log"
	"os"
	"strings"
	"testing"
	"time"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestTheREADMEBeginsWithThisProgram(t *testing.T) {
	_, tested, _ := strings.Cut(program.Source(t, "main.go"), "\npackage ")
	kt.Equal(t, "the README's program", program.Snippets(t, "../../README.md")[0], "package "+tested)
}

// endlessCleanUp is the program with a clean-up that a second Ctrl-C cannot be too late for.
func endlessCleanUp() {
	log.SetOutput(neverDone{})
	main()
}

type neverDone struct{}

func (neverDone) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("done")) {
		time.Sleep(2 * kt.Patience)
	}
	return os.Stderr.Write(line)
}
