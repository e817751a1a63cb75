//go:build linux || freebsd || openbsd

package main

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/proc"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// Each test asks for a verdict, then sends the signal to see whether it was right.

func TestWouldEnd(t *testing.T) {
	for sig, step := range map[syscall.Signal]string{term: "nothing", usr1: "block here", kill: "ignore"} {
		p := start(t, step)
		says(t, p.PID, sig, "would end the process")
		p.Send(sig)
		dies(t, p, sig)
	}
}

func TestIgnored(t *testing.T) {
	for sig, why := range map[syscall.Signal]string{term: "it is ignored.", syscall.SIGWINCH: "it is ignored by default", syscall.SIGCONT: "it is ignored"} {
		p := start(t, "ignore")
		says(t, p.PID, sig, "would do nothing: "+why)
		p.Send(sig)
		// FreeBSD drops an ignored SIGCONT only when a thread next runs.
		kt.Eventually(t, "the kernel has dropped it", func() bool { return !kt.ViewOf(t, p.PID).Pending.Has(sig) })
		survives(t, p)
	}
}

func TestCaught(t *testing.T) {
	p := start(t, "catch")
	says(t, p.PID, syscall.SIGHUP, "is caught, so the program decides")
	p.Send(syscall.SIGHUP)
	p.Expect("took SIGHUP")
	survives(t, p)
}

func TestBlockedAndThenPending(t *testing.T) {
	p := start(t, "block")
	for _, verdict := range []string{"would stay pending", "is pending already"} {
		says(t, p.PID, usr1, verdict+": it is blocked on every thread")
		p.Send(usr1)
		isPending(t, p.PID, usr1, true)
	}
	tell(p, "unblock")
	dies(t, p, usr1)
}

func TestOneThreadThatDoesNotBlockIsEnough(t *testing.T) {
	p := start(t, "block", "unblock")
	says(t, p.PID, usr1, "would end the process")
	p.Send(usr1)
	dies(t, p, usr1)
}

func TestBlockedAndIgnored(t *testing.T) {
	p := start(t, "block", "ignore")
	if linux {
		says(t, p.PID, usr1, "would stay pending")
	} else {
		says(t, p.PID, usr1, "would do nothing: it is ignored")
	}
	p.Send(usr1)
	isPending(t, p.PID, usr1, linux)
	survives(t, p)
}

func TestWouldStopAndResume(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU} {
		p := start(t, "ignore")
		says(t, p.PID, sig, "would stop the process")
		stop(t, p, sig)

		says(t, p.PID, sig, "would do nothing: the process is stopped already")
		p.Send(sig)
		says(t, p.PID, term, "would do nothing: it is ignored, and the process is stopped")
		p.Send(term)
		says(t, p.PID, syscall.SIGCONT, "would resume the process")
		p.Send(syscall.SIGCONT)
		survives(t, p)
	}
}

func TestTheGroupOfANewSessionIsOrphanedExceptOnFreeBSD(t *testing.T) {
	cmd := command(t)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	p := program.Start(t, cmd)
	p.Expect("ready")
	if freebsd {
		says(t, p.PID, syscall.SIGTSTP, "would stop the process", "orphaned, as a job's is once its shell has ended")
		stop(t, p, syscall.SIGTSTP)
		return
	}
	says(t, p.PID, syscall.SIGTSTP, "would stop the process", "may drop it if the process group is orphaned, as a daemon's is")
	p.Send(syscall.SIGTSTP)
	survives(t, p)
}

func TestAJobWhoseShellHasEndedDoesNotStop(t *testing.T) {
	cmd := command(t, "leave a job")
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	shell := program.Start(t, cmd)
	kt.Eventually(t, "both have spoken", func() bool {
		shell.Expect("")
		return strings.Contains(shell.Printed(), "job ") && strings.Contains(shell.Printed(), "ready")
	})
	var job int
	_, err := fmt.Sscanf(strings.Replace(shell.Printed(), "ready\n", "", 1), "job %d", &job)
	kt.Must(t, err)
	defer syscall.Kill(job, syscall.SIGCONT) // It ends with its input.
	comesToSay(t, shell.PID, kill, "zombie")
	says(t, job, syscall.SIGTSTP, "would stop the process", "may drop it if the process group is orphaned")
	kt.Must(t, syscall.Kill(job, syscall.SIGTSTP))
	kt.Eventually(t, "the kernel has dropped it", func() bool { return !kt.ViewOf(t, job).Pending.Has(syscall.SIGTSTP) })
	tell(shell, "nothing")
	shell.Expect("done")
}

// No kernel drops it for being ignored by default, as the BSDs do the others.
func TestABlockedSIGCONTStaysPending(t *testing.T) {
	p := start(t, "block SIGCONT")
	says(t, p.PID, syscall.SIGCONT, "would stay pending: it is blocked on every thread")
	p.Send(syscall.SIGCONT)
	isPending(t, p.PID, syscall.SIGCONT, true)
}

func TestStopped(t *testing.T) {
	p := start(t)
	stop(t, p, syscall.SIGSTOP)
	for _, verdict := range []string{"would stay pending", "is pending already"} {
		says(t, p.PID, term, verdict+": the process is stopped until SIGCONT")
		p.Send(term)
		isPending(t, p.PID, term, true)
	}
	p.Send(syscall.SIGCONT)
	dies(t, p, term)

	p = start(t)
	stop(t, p, syscall.SIGSTOP)
	says(t, p.PID, kill, "would end the process")
	p.Send(kill)
	dies(t, p, kill)
}

func TestStoppedForATracer(t *testing.T) {
	tracer := program.Start(t, command(t, "trace"))
	pid := tracer.Number("child ")
	const why = "would stay pending: the process is stopped until its tracer"
	says(t, pid, term, why)
	kt.Must(t, syscall.Kill(pid, term))
	isPending(t, pid, term, true)
	if linux {
		says(t, pid, kill, "would end the process")
		kt.Must(t, syscall.Kill(pid, kill))
		tell(tracer, "reap")
		tracer.Expect("killed by SIGKILL")
	} else {
		says(t, pid, kill, why)
		kt.Must(t, syscall.Kill(pid, kill))
		isPending(t, pid, kill, true)
	}
}

func TestZombie(t *testing.T) {
	p := start(t)
	p.Input.Close()
	comesToSay(t, p.PID, kill, "zombie")
	says(t, p.PID, kill, "would do nothing: the process is a zombie", fmt.Sprintf("its parent, process %d,", os.Getpid()))
	p.Send(kill)
	kt.Equal(t, "end", p.End(), "exit 0")
}

func TestSigwait(t *testing.T) {
	p := start(t, "block", "sigwait")
	verdict := map[string]string{
		"linux":   "which is in sigwait, so the program decides",
		"freebsd": "may go to thread",
		"openbsd": "until the program unblocks or takes it", // The library waits in kevent there.
	}
	comesToSay(t, p.PID, usr1, verdict[runtime.GOOS])
	p.Send(usr1)
	p.Expect("took SIGUSR1")
	survives(t, p)
}

func TestAnotherUsersProcess(t *testing.T) {
	needRoot(t)
	p := start(t, "ask as nobody")
	contains(t, p.Printed(), "SIGTERM would end the process", "This user may not send it.", "kill: "+syscall.EPERM.Error())
	if linux {
		contains(t, p.Printed(), "this user cannot see")
	}
}

// A test cannot start these, and must not signal the system's own.
func TestProcessesOfTheSystem(t *testing.T) {
	thread := sigmask.State{Threads: []sigmask.ThreadState{{ID: 1}}}
	contains(t, process{Condition: proc.Condition{PID: 2, Kernel: true}, State: thread}.verdict(kill), "would do nothing: this is a kernel thread")
	first := process{Condition: proc.Condition{PID: 1, Init: true}, State: thread}
	contains(t, first.verdict(term), "would do nothing: the process is pid 1")
	contains(t, first.verdict(kill), "would do nothing: the process is pid 1")
	if !linux {
		contains(t, first.verdict(syscall.SIGSTOP), "would stop the process")
		first.Stopped = true
		contains(t, first.verdict(term), "would stay pending")
		contains(t, first.verdict(kill), "would wake the process")
	}
}
