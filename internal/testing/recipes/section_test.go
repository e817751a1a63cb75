//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

var stopSet = sigmask.Of(syscall.SIGINT, syscall.SIGTERM)

// writer has sections that last until the input ends.
func writer() {
	var stopped atomic.Bool
	for range 3 {
		go func() {
			for !stopped.Load() {
				program.Must(sigmask.Protect(stopSet, func() error { slowly("write"); return nil }))
			}
		}()
	}
	shutDown(func() { stopped.Store(true); fmt.Println("stopping") })
	os.Exit(143)
}

func TestAShutdownWaitsForSections(t *testing.T) {
	test := func(t *testing.T, p *program.Process, end string) {
		for range 3 {
			p.Expect("write begins")
		}
		p.Send(syscall.SIGTERM)
		p.Expect("stopping")
		p.Send(syscall.SIGINT)
		time.Sleep(kt.Briefly) // for the end that must not come
		p.Input.Close()
		kt.Equal(t, "end", p.End(), end)
		kt.Equal(t, "writes that have ended", strings.Count(p.Printed(), "write ends"), 3)
	}
	kt.Run(t, "as pid 1", func(t *testing.T) { test(t, program.StartAsPID1(t, kt.Self(t, "writer")), program.EndAsPID1()) })
	kt.Run(t, "as another pid", func(t *testing.T) { test(t, program.Start(t, kt.Self(t, "writer")), "killed by SIGTERM") })
}

// copier runs a cat in a section. It gives that one line, and a last one when a line is typed.
func copier() {
	how, cmd := os.Args[2], exec.Command(os.Args[3], os.Args[4:]...)
	cmd.Stdout, cmd.SysProcAttr = os.Stdout, &syscall.SysProcAttr{Setpgid: how == "own group"}
	input, err := cmd.StdinPipe()
	program.Must(err)
	fmt.Fprintln(input, "first")
	go func() {
		bufio.NewScanner(os.Stdin).Scan()
		fmt.Fprintln(input, "last")
		input.Close()
	}()
	if how == "plain" {
		sigmask.Protect(stopSet, cmd.Run)
	} else {
		runToTheEnd(cmd)
	}
	time.Sleep(kt.Patience) // A signal may still be on its way when a section ends.
}

func TestCtrlCAndAChildInASection(t *testing.T) {
	for _, c := range []struct {
		how, language string
		survives      bool
	}{
		{"plain", "C", false},
		{"blocked", "C", true},
		{"blocked", "Go", false},
		{"own group", "Go", true},
	} {
		kt.Run(t, c.how+" "+c.language, func(t *testing.T) {
			cat := kt.Self(t, "cat").Args
			if c.language == "C" {
				cat = []string{program.Installed(t, "cat")}
			}
			cmd := kt.Self(t, append([]string{"copier", c.how}, cat...)...)
			terminal := program.OnTerminal(t, cmd)
			p := program.Start(t, cmd)
			p.Expect("first")
			terminal.Type(program.CtrlC)
			if c.survives {
				time.Sleep(kt.Briefly) // for the death that must not come
				terminal.Type("\n")
				p.Expect("last")
			}
			// If no line is typed, only the child's death ends the section.
			kt.Equal(t, "end", p.End(), "killed by SIGINT")
		})
	}
}
