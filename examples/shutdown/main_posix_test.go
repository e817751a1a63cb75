//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"os/exec"
	"slices"
	"syscall"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestMain(m *testing.M) { program.Main(m, kt.Roles{"main": main, "endless": endlessCleanUp}) }

func TestCleansUpAndEndsBySIGTERM(t *testing.T) {
	t.Parallel()
	p := program.Start(t, kt.Self(t, "main"))
	p.Expect("running")
	p.Send(syscall.SIGTERM)
	kt.Equal(t, "sender", p.Expect("got SIGTERM "), "("+program.Sender()+")")
	p.Expect("done")
	kt.Equal(t, "end", p.End(), "killed by SIGTERM")
}

func TestExits143AsPID1(t *testing.T) {
	t.Parallel()
	p := program.StartAsPID1(t, kt.Self(t, "main"))
	p.Expect("running")
	p.Send(syscall.SIGTERM)
	p.Expect("done")
	kt.Equal(t, "end", p.End(), program.EndAsPID1())
}

func TestASecondCtrlCEndsTheCleanUp(t *testing.T) {
	for name, c := range map[string]struct {
		start func(*testing.T, *exec.Cmd) *program.Process
		ends  []string
	}{
		"on a terminal": {program.Start, []string{"killed by SIGINT"}},
		// The Go runtime exits with a code when a signal does not end it.
		"as pid 1": {program.StartAsPID1, []string{"exit 2", "exit 130"}},
	} {
		kt.Run(t, name, func(t *testing.T) {
			cmd := kt.Self(t, "endless")
			terminal := program.OnTerminal(t, cmd)
			p := c.start(t, cmd)
			p.Expect("running")
			terminal.Type(program.CtrlC)
			p.Expect("got SIGINT")
			terminal.Type(program.CtrlC)
			if end := p.End(); !slices.Contains(c.ends, end) {
				t.Fatalf("it ended with %s, want one of %q", end, c.ends)
			}
		})
	}
}
