//go:build linux || freebsd || openbsd || darwin

package program

import (
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The keys that a terminal turns into signals, unless it is in raw mode.
const (
	CtrlC = "\x03"
	CtrlZ = "\x1a"
)

// A Terminal is the master side of a pty.
type Terminal struct {
	t      *testing.T
	master *os.File
}

// OnTerminal makes cmd the leader of a session, with a new terminal for its input.
func OnTerminal(t *testing.T, cmd *exec.Cmd) Terminal {
	kt.OnTerminal(t)(cmd)
	cmd.Stdin, cmd.SysProcAttr.Ctty = cmd.ExtraFiles[kt.TerminalFD-3], 0
	return Terminal{t, cmd.ExtraFiles[kt.KeyboardFD-3]}
}

// Type types the keys.
func (term Terminal) Type(keys string) {
	term.t.Helper()
	_, err := term.master.WriteString(keys)
	kt.Must(term.t, err)
}

// A Shell has job control, and runs on a terminal. Its output is the standard
// error of its job.
type Shell struct {
	*Process
	Terminal
}

// A Job is what a user types at a [Shell], around a command.
type Job int

const (
	Alone      Job = iota // command
	UnderShC              // sh -c 'command; exit $?'
	InPipeline            // command | cat
)

func (job Job) String() string { return [...]string{"alone", "under sh -c", "in a pipeline"}[job] }

// InShells runs test with cmd as the foreground job of the stand-in for a shell,
// and again of an interactive bash.
func InShells(t *testing.T, job Job, cmd *exec.Cmd, test func(*testing.T, Shell)) {
	kt.Run(t, "stand-in", func(t *testing.T) {
		args := cmd.Args
		switch job {
		case UnderShC:
			args = append(kt.Self(t, "sh -c").Args, args...)
		case InPipeline:
			args = slices.Concat(args, []string{"|"}, kt.Self(t, "cat").Args)
		}
		shell := kt.Self(t, append([]string{"shell"}, args...)...)
		term := OnTerminal(t, shell)
		test(t, Shell{Start(t, shell), term})
	})
	kt.Run(t, "bash", func(t *testing.T) {
		line := `"$@" 2>&3`
		switch job {
		case UnderShC:
			line = Installed(t, "sh") + ` -c '"$@"; exit $?' sh ` + line
		case InPipeline:
			line += " | " + Installed(t, "cat")
		}
		bash := exec.Command(Installed(t, "bash"), append([]string{"--norc", "--noediting", "+o", "history", "-is", "--"}, cmd.Args...)...)
		bash.Env = append(cmd.Environ(), `PROMPT_COMMAND=echo "prompt $?" >&3`, "HISTFILE=")
		term := OnTerminal(t, bash)
		bash.Stdout = bash.Stdin.(*os.File)
		bash.Stderr = bash.Stdout
		shell := Shell{Start(t, bash), term}
		shell.Prompt()
		shell.Type(line + "\n")
		test(t, shell)
	})
}

// Prompt waits until the shell has the terminal back, and returns its $?.
func (s Shell) Prompt() int {
	s.Process.t.Helper()
	return s.Number("prompt ")
}

// Number is [Process.Expect] for a line that ends with a number.
func (p *Process) Number(text string) int {
	p.t.Helper()
	n, err := strconv.Atoi(strings.TrimSpace(p.Expect(text)))
	kt.Must(p.t, err)
	return n
}

// AwaitStop waits until the kernel shows that a process has stopped.
func AwaitStop(t *testing.T, pid int) {
	t.Helper()
	kt.Eventually(t, "the process has stopped", func() bool { return stopped(t, pid) })
}

// Installed returns the path of a utility, or skips the test.
func Installed(t *testing.T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		t.Skipf("needs %s: %v", name, err)
	}
	return path
}
