//go:build freebsd || openbsd

package main

import (
	"fmt"
	"os"
	"strconv"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func init() {
	steps["become nobody"] = becomeNobody
	steps["ask about a daemon"] = func() {
		child, awaitReady := startChild(false, "become nobody")
		awaitReady()
		becomeNobody()
		for _, sig := range []syscall.Signal{syscall.SIGWINCH, term} {
			run([]string{"-s", sigmask.Name(sig), strconv.Itoa(child)}, os.Stdout, os.Stdout)
			fmt.Println("kill:", syscall.Kill(child, sig))
		}
	}
}

// trace returns a grandchild that is stopped for this process, and its parent.
func trace(t *testing.T, step string) (pid int, parent *program.Process) {
	parent = program.Start(t, command(t, step))
	pid = parent.Number("child ")
	if err := kt.Attach(pid); err != nil {
		t.Skip("needs the right to trace a descendant: ", err)
	}
	t.Cleanup(func() {
		if kt.KillTracee(pid) == nil {
			kt.Wait4(pid, 0)
		}
	})
	kt.Fate(t, pid, 0)
	return pid, parent
}

func TestTraced(t *testing.T) {
	toTracer := fmt.Sprintf("would go to the tracer, process %d, which decides", os.Getpid())
	for _, c := range []struct {
		step    string
		sig     syscall.Signal
		reaches bool
		or      string
	}{
		{"start a child", usr1, true, ""},
		{"start a child", kill, freebsd, "would end the process"},
		{"start a child that ignores", usr1, openbsd, "would do nothing: it is ignored"},
	} {
		kt.Run(t, c.step+" "+sigmask.Name(c.sig), func(t *testing.T) {
			pid, _ := trace(t, c.step)
			kt.Must(t, kt.Continue(pid))
			verdict := c.or
			if c.reaches {
				verdict = toTracer
			}
			comesToSay(t, pid, c.sig, sigmask.Name(c.sig)+" "+verdict)
			kt.Must(t, syscall.Kill(pid, c.sig))
			switch {
			case c.reaches:
				kt.Equal(t, "fate", kt.Fate(t, pid, 0), "stopped by "+sigmask.Name(c.sig))
			case c.sig == kill:
				kt.Equal(t, "fate", kt.Fate(t, pid, 0), "killed by SIGKILL")
			default:
				kt.Must(t, syscall.Kill(pid, usr2)) // which would come second
				kt.Equal(t, "fate", kt.Fate(t, pid, 0), "stopped by SIGUSR2")
			}
		})
	}
}

func TestAZombieThatItsTracerHasNotWaitedFor(t *testing.T) {
	if freebsd {
		t.Skip("FreeBSD stops showing a process's tracer when it exits")
	}
	pid, parent := trace(t, "start a child")
	kt.Must(t, kt.KillTracee(pid))
	comesToSay(t, pid, kill, "zombie")
	says(t, pid, kill, "would do nothing: the process is a zombie", fmt.Sprintf("its tracer, process %d, waits for it", os.Getpid()))
	tell(parent, "try to reap")
	parent.Expect("reaped 0")
	kt.Fate(t, pid, 0)
	says(t, pid, kill, "would do nothing: the process is a zombie", fmt.Sprintf("its parent, process %d,", parent.PID))
}

func TestAProcessThatHasChangedItsUser(t *testing.T) {
	needRoot(t)
	if on, err := syscall.SysctlUint32("security.bsd.conservative_signals"); err == nil && on == 0 {
		t.Skip("security.bsd.conservative_signals is off")
	}
	p := start(t, "ask about a daemon")
	contains(t, p.Printed(), "ignored by default. This user may not send it.\nkill: "+syscall.EPERM.Error(), "by its default action.\nkill: <nil>")
}
