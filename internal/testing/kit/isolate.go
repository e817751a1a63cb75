//go:build linux || freebsd || openbsd || darwin

package kit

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
)

// A Child says how to run the body of a test in a process of its own.
type Child struct {
	DiesOf syscall.Signal // how it must end; with neither, the body must return
	Exits  int
	Says   string // a text that it must print

	Args  []string
	Setup func(*exec.Cmd) // in the parent, before the start
	// Needs says what Setup asks of the system. If the start then fails, the
	// test is skipped.
	Needs string
	// Inherit prepares what the child is to find at start-up. It runs on a
	// locked thread in the child, which then executes itself again.
	Inherit func()
}

// Isolate runs body in a child, which must survive it.
func Isolate(t *testing.T, body func()) {
	t.Helper()
	Child{}.Run(t, body)
}

const (
	inheritedVar = "SIGMASK_TEST_INHERITED"
	bodyReturned = "the body has returned"
	dying        = "the child is ready to die"
	skipped      = "the child skips: "
)

// Run runs body in a child that has its own process group, an empty mask and
// default actions. A test or subtest can call it once.
func (c Child) Run(t *testing.T, body func()) {
	t.Helper()
	if IsChild(t) {
		c.beChild(t, body)
	}
	cmd := Again(t, c.Args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	replies, err := cmd.StdinPipe()
	Must(t, err)
	output, err := cmd.StdoutPipe()
	Must(t, err)
	cmd.Stderr = cmd.Stdout
	if c.Setup != nil {
		c.Setup(cmd)
	}
	if err := sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}); err != nil && c.Needs != "" {
		t.Skipf("needs %s: %v", c.Needs, err)
	} else {
		Must(t, err)
	}
	log := serve(t, cmd.Process, output, replies)
	cmd.Wait()
	c.judge(t, cmd.ProcessState, log)
}

func (c Child) beChild(t *testing.T, body func()) {
	// No test wants the core files of the signals that it dies of.
	Must(t, syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{}))
	if c.Inherit != nil && os.Getenv(inheritedVar) == "" {
		runtime.LockOSThread()
		c.Inherit()
		cmd := Self(t, os.Args[1:]...)
		t.Fatal(syscall.Exec(cmd.Path, cmd.Args, append(cmd.Env, inheritedVar+"=1")))
	}
	body()
	if t.Failed() {
		os.Exit(1)
	}
	fmt.Fprintln(os.Stderr, bodyReturned)
	os.Exit(0)
}

// ReadyToDie marks the point before which a child must not die.
func ReadyToDie() { fmt.Fprintln(os.Stderr, dying) }

// SkipInChild skips the test from within the child.
func SkipInChild(why string) {
	fmt.Fprintln(os.Stderr, skipped+why)
	os.Exit(0)
}

// serve answers the child's requests until it ends, and returns all else that
// it printed.
func serve(t *testing.T, child *os.Process, output io.ReadCloser, replies io.Writer) string {
	var log strings.Builder
	// The child's own timeout cannot end it while it is stopped or hung, and a
	// process that it has started may keep the pipe open after it.
	watchdog := time.AfterFunc(childTime()+Patience, func() { child.Kill(); output.Close() })
	defer watchdog.Stop()
	for lines := bufio.NewScanner(output); lines.Scan(); {
		watchdog.Reset(childTime() + Patience)
		if request, ok := strings.CutPrefix(lines.Text(), requestPrefix); !ok {
			log.WriteString(lines.Text() + "\n")
		} else if err := perform(child.Pid, request, replies); err != nil {
			t.Errorf("request %q: %v", request, err)
			child.Kill()
		}
	}
	return log.String()
}

func (c Child) judge(t *testing.T, state *os.ProcessState, log string) {
	t.Helper()
	if _, why, found := strings.Cut(log, skipped); found && state.Success() {
		t.Skip(strings.TrimSpace(why))
	}
	status := state.Sys().(syscall.WaitStatus)
	var ok bool
	var want string
	switch {
	case c.DiesOf != 0:
		want = "die of " + sigmask.Name(c.DiesOf) + " after ReadyToDie"
		ok = status.Signaled() && status.Signal() == c.DiesOf && strings.Contains(log, dying)
	case c.Exits != 0:
		want = fmt.Sprintf("exit with %d after ReadyToDie", c.Exits)
		ok = state.ExitCode() == c.Exits && strings.Contains(log, dying)
	default:
		want = "pass"
		ok = state.Success() && strings.Contains(log, bodyReturned)
	}
	if !ok || !strings.Contains(log, c.Says) {
		t.Fatalf("the child should %s and print %q, but ended with %v:\n%s", want, c.Says, state, log)
	}
	for line := range strings.Lines(log) {
		if _, figure, found := strings.Cut(line, measured); found {
			t.Log(strings.TrimSpace(figure))
		}
	}
}

const measured = "measured: "

// Report passes a measurement up to the parent's log.
func Report(text string) { fmt.Fprintln(os.Stderr, measured+text) }
