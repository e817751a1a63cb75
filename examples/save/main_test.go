//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"fmt"
	"log"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestMain(m *testing.M) { program.Main(m, kt.Roles{"stepwise": stepwise}) }

func TestTheREADMEBeginsWithThisProgram(t *testing.T) {
	_, tested, _ := strings.Cut(program.Source(t, "main.go"), "\npackage ")
	kt.Equal(t, "the README's program", program.Snippets(t, "../../README.md")[0], "package "+tested)
}

// stepwise is the program, but after each line that it logs it waits for a byte of input,
// and then says that the step is done.
func stepwise() {
	log.SetFlags(0)
	log.SetOutput(pausing{})
	main()
}

type pausing struct{}

func (pausing) Write(line []byte) (int, error) {
	os.Stderr.Write(line)
	os.Stdin.Read(make([]byte, 1))
	fmt.Fprintln(os.Stderr, "done")
	return len(line), nil
}

// timeout(1) sends its signal twice, and the second can come at any step.
func TestFinishesThoughTheSignalComesAgainAtEachStep(t *testing.T) {
	const steps = "writing the header\nwriting the body\nwriting the checksum\ncleaning up\n"
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		kt.Run(t, sig.String(), func(t *testing.T) {
			t.Parallel()
			p := program.Start(t, kt.Self(t, "stepwise"))
			for step := range strings.Lines(steps) {
				p.Expect(strings.TrimSpace(step))
				p.Send(sig)
				fmt.Fprintln(p.Input)
			}
			// The last signal may be delivered only after main's deferred stop.
			if end := p.End(); end != "exit 0" {
				kt.Equal(t, "end", end, "killed by "+sigmask.Name(sig))
			}
			kt.Equal(t, "the log", p.Printed(), strings.ReplaceAll(steps, "\n", "\ndone\n"))
		})
	}
}
