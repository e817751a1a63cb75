//go:build linux || freebsd || openbsd || darwin

package program

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A Process is a running program, and what it prints.
type Process struct {
	PID   int
	Input io.WriteCloser // its standard input, unless the command had one

	t       *testing.T
	process *os.Process
	output  *os.File
	lines   *bufio.Scanner
	printed strings.Builder
	ended   bool
}

// Start runs cmd with an empty mask, default actions and a process group of its
// own, which is killed when the test ends.
func Start(t *testing.T, cmd *exec.Cmd) *Process {
	t.Helper()
	p, err := start(t, cmd)
	kt.Must(t, err)
	return p
}

// start gives the program the pipe for its output as descriptor 3 too, for a
// shell whose own output must be the terminal.
func start(t *testing.T, cmd *exec.Cmd) (*Process, error) {
	r, w, err := os.Pipe()
	kt.Must(t, err)
	defer w.Close()
	t.Cleanup(func() { r.Close() })
	p := &Process{t: t, output: r, lines: bufio.NewScanner(r)}
	cmd.ExtraFiles = []*os.File{w}
	if cmd.Stdout == nil {
		cmd.Stdout, cmd.Stderr = w, w
	}
	if cmd.Stdin == nil {
		p.Input, err = cmd.StdinPipe()
		kt.Must(t, err)
		t.Cleanup(func() { p.Input.Close() })
	}
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	}
	if err := sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}); err != nil {
		return nil, err
	}
	p.process, p.PID = cmd.Process, cmd.Process.Pid
	t.Cleanup(func() {
		if !p.ended {
			syscall.Kill(-p.PID, syscall.SIGKILL)
			cmd.Wait()
		}
		if t.Failed() {
			t.Logf("%q printed:\n%s", cmd.Args, &p.printed)
		}
	})
	return p, nil
}

func (p *Process) setDeadline() {
	kt.Must(p.t, p.output.SetReadDeadline(time.Now().Add(kt.Patience)))
}

func (p *Process) scan() bool {
	if !p.lines.Scan() {
		return false
	}
	fmt.Fprintln(&p.printed, p.lines.Text())
	return true
}

// Expect reads up to a line that has text in it, and returns what follows text.
func (p *Process) Expect(text string) string {
	p.t.Helper()
	p.setDeadline()
	for p.scan() {
		if _, rest, found := strings.Cut(p.lines.Text(), text); found {
			return rest
		}
	}
	p.t.Fatalf("the program has not printed %q (read error: %v)", text, p.lines.Err())
	return ""
}

// Printed returns all that has been read so far.
func (p *Process) Printed() string { return p.printed.String() }

// Send sends sig to the program alone.
func (p *Process) Send(sig syscall.Signal) {
	p.t.Helper()
	kt.KillerID() // so that Sender tells of the same thread
	kt.Must(p.t, p.process.Signal(sig))
}

// End reads the rest of the output, and tells how the program ended, as
// [kt.Fate] does.
func (p *Process) End() string {
	p.t.Helper()
	p.setDeadline()
	for p.scan() {
	}
	if err := p.lines.Err(); err != nil {
		p.t.Fatalf("the program has not ended: %v", err)
	}
	state, err := p.process.Wait()
	kt.Must(p.t, err)
	p.ended = true
	return kt.Describe(state.Sys().(syscall.WaitStatus))
}

// Sender returns how a [sigmask.Info] that is logged tells of a kill by this process.
func Sender() string {
	if runtime.GOOS == "openbsd" || runtime.GOOS == "darwin" {
		return "origin=unknown"
	}
	return fmt.Sprintf("origin=kill pid=%d uid=%d", kt.KillerID(), os.Getuid())
}

// EndAsPID1 returns how a program ends that raises SIGTERM, and exits with 143 if it survives.
func EndAsPID1() string {
	if kt.GVisor { // which does not shield pid 1
		return "killed by SIGTERM"
	}
	return "exit 143"
}
