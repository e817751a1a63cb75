//go:build linux || freebsd || openbsd

package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

const linux, freebsd, openbsd = runtime.GOOS == "linux", runtime.GOOS == "freebsd", runtime.GOOS == "openbsd"

// A process is all that a verdict rests on.
type process struct {
	proc.Condition
	sigmask.State      // empty for a zombie
	forbidden     bool // this user may not signal it
}

func readProcess(id int) (p process, err error) {
	if p.Condition, err = proc.ReadCondition(id); err != nil || p.Zombie {
		return p, err
	}
	p.forbidden = syscall.Kill(p.PID, 0) == syscall.EPERM
	p.State, err = sigmask.Inspect(p.PID)
	return p, cmp.Or(errors.Unwrap(err), err) // without the name of the call
}

// verdict says in one line what kill would do with sig, and why.
func (p process) verdict(sig syscall.Signal) string {
	line := sigmask.Name(sig) + " " + p.fate(sig) + "."
	if p.frozen() {
		line += fmt.Sprintf(" It is frozen by %q.", p.Freezer.Control)
	}
	if p.Uninterruptible != 0 {
		line += fmt.Sprintf(" Thread %d is in an uninterruptible sleep, which can hold up even SIGKILL.", p.Uninterruptible)
	}
	if !p.maySend(sig) {
		line += " This user may not send it."
	}
	return line
}

func (p process) maySend(sig syscall.Signal) bool {
	switch sig {
	case syscall.SIGCONT: // Anyone in its session may.
		return true
	case syscall.SIGHUP, syscall.SIGINT, syscall.SIGKILL, syscall.SIGALRM, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2,
		syscall.SIGSTOP, syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU:
		return !p.forbidden
	}
	return !p.forbidden && (!p.SetID || syscall.Geteuid() == 0)
}

const nothing = "would do nothing: "

// whyNotGone says what keeps a process that is past taking signals.
func (p process) whyNotGone() string {
	const zombie, exiting = "the process is a zombie, which has ended and stays until its ", "the process is exiting already, and "
	const others = exiting + "as pid 1 it waits until the others of its namespace have gone"
	switch {
	case p.Zombie && p.Tracer != 0:
		return zombie + "tracer" + aside(p.Tracer) + " waits for it"
	case p.Zombie:
		return zombie + "parent" + aside(p.Parent) + " waits for it"
	case p.Dumping:
		return "the process is dumping core, and ends when that is written. Only SIGKILL cuts it short"
	case p.Stopped && p.Traced:
		return "the process is stopped at its exit, until its tracer" + aside(p.Tracer) + " resumes it"
	case p.Straggler != 0:
		return fmt.Sprintf("%s, such as process %d", others, p.Straggler)
	case p.AwaitsNamespace:
		return others
	}
	return exiting + "the kernel has not finished with it"
}

// fate follows the signal through the kernel, to the first thing that is in its way.
func (p process) fate(sig syscall.Signal) string {
	switch {
	case p.Dumping && sig == syscall.SIGKILL:
		return "would end the process, which is dumping core, and cut the dump short"
	case p.Zombie || p.Dumping || p.Exiting:
		return nothing + p.whyNotGone()
	case p.Kernel && !p.Caught.Has(sig):
		return nothing + "this is a kernel thread"
	case p.Stopped && !p.Traced && sig == syscall.SIGCONT:
		return "would resume the process, which is stopped"
	case p.Stopped && !p.Traced && signals.Stopping().Has(sig):
		return nothing + "the process is stopped already"
	}

	blocked, why := p.blocked(sig, nil), p.whyDropped(sig)
	switch dropped := why != "" && !p.queuesAnyway(sig, blocked); {
	case dropped && p.Stopped:
		return nothing + why + ", and the process is stopped"
	case dropped && (!linux || p.frozen()):
		return nothing + why
	}

	pending := "would stay pending: "
	if p.Pending.Has(sig) {
		pending = "is pending already: "
	}
	switch {
	case p.Stopped && p.Traced && !(linux && sig == syscall.SIGKILL):
		return fmt.Sprintf("%sthe process is stopped until its tracer%s resumes it", pending, aside(p.Tracer))
	case p.Stopped && sig == syscall.SIGKILL && p.Init && !linux:
		return "would wake the process, which is stopped, but not end it: it is pid 1"
	case p.Stopped && sig != syscall.SIGKILL:
		return pending + "the process is stopped until SIGCONT resumes it"
	case p.frozen() && (blocked || !p.passesFreezer(sig)):
		return pending + "the process is frozen until its cgroup is thawed"
	case blocked && p.Signalfd.Has(sig) && p.Pending.Has(sig):
		return pending + "it is blocked on every thread, and the program has not read its signalfd"
	case blocked && p.Signalfd.Has(sig):
		return "would go to a signalfd, so the program decides"
	case blocked:
		return p.orSigwait(sig, pending+"it is blocked on every thread, until the program unblocks or takes it")
	case p.Pending.Has(sig):
		return pending + "no thread has acted on it yet"
	}
	return p.orSigwait(sig, p.delivery(sig))
}

// queuesAnyway reports whether the kernel makes sig pending, though its action is to do nothing.
func (p process) queuesAnyway(sig syscall.Signal, blocked bool) bool {
	switch {
	case linux:
		return blocked || p.Traced
	case openbsd && p.Traced:
		return true
	case sig == syscall.SIGCONT:
		return blocked || p.Stopped
	}
	return !p.Ignored.Has(sig) // The BSDs shield pid 1 only at delivery.
}

// delivery says what sig does once it reaches a thread that does not block it.
func (p process) delivery(sig syscall.Signal) string {
	switch why := p.whyDropped(sig); {
	case p.Traced && (freebsd || sig != syscall.SIGKILL):
		return fmt.Sprintf("would go to the tracer%s which decides", cmp.Or(aside(p.Tracer), ","))
	case p.Caught.Has(sig):
		return "is caught, so the program decides" + p.ifGo(sig)
	case why == noHandler && linux && p.mainBlocks(sig) && !signals.Stopping().Has(sig):
		return "may end the process: its main thread blocks it and another does not, and then not every Linux shields pid 1"
	case why != "":
		return nothing + why
	case sig == syscall.SIGKILL:
		return "would end the process: it cannot be caught, ignored or blocked"
	case sig == syscall.SIGSTOP:
		return "would stop the process: it cannot be caught, ignored or blocked"
	case signals.Stopping().Has(sig) && freebsd: // which does not count a new session's group
		return "would stop the process, though the kernel may drop it if the process group is orphaned, as a job's is once its shell has ended"
	case signals.Stopping().Has(sig):
		return "would stop the process, though the kernel may drop it if the process group is orphaned, as a daemon's is"
	}
	return "would end the process, by its default action"
}

func (p process) frozen() bool { return p.Freezer != proc.Freezer{} }

// passesFreezer reports whether sig, which is not blocked, acts on a frozen process. Linux
// ends a process at the send if no thread has anything to do for that.
func (p process) passesFreezer(sig syscall.Signal) bool {
	return !p.Freezer.HoldsSIGKILL && (sig == syscall.SIGKILL ||
		!p.Traced && !p.Pending.Has(sig) && !p.Caught.Has(sig) && !signals.Stopping().Has(sig) && !dumpsCore.Has(sig))
}

// Some processors have SIGEMT, and the others SIGSTKFLT. The missing one is 0.
var sigEMT, sigSTKFLT = unix.SignalNum("SIGEMT"), unix.SignalNum("SIGSTKFLT")

var dumpsCore = signals.Of(syscall.SIGQUIT, syscall.SIGILL, syscall.SIGTRAP, syscall.SIGABRT, syscall.SIGBUS,
	syscall.SIGFPE, syscall.SIGSEGV, syscall.SIGSYS, syscall.SIGXCPU, syscall.SIGXFSZ, sigEMT)

const noHandler = "the process is pid 1 of its namespace, and has no handler for it"

// whyDropped says why the action of sig is to do nothing, or returns "".
func (p process) whyDropped(sig syscall.Signal) string {
	switch {
	case p.Caught.Has(sig):
		return ""
	case signals.Harmless().Has(sig):
		return "it is ignored by default"
	case p.Ignored.Has(sig):
		return "it is ignored"
	case !p.Init:
		return ""
	case !linux && signals.Stopping().Has(sig): // The sender itself stops the threads.
		return ""
	case !linux:
		return "the process is pid 1, which the kernel does not let a signal end"
	case !signals.Unblockable().Has(sig):
		return noHandler
	case p.PID == 1:
		return "the process is pid 1 of this namespace, and nothing in that may kill or stop it"
	}
	return ""
}

// orSigwait returns otherwise, unless a thread in sigwait can take sig first.
func (p process) orSigwait(sig syscall.Signal, otherwise string) string {
	if signals.Unblockable().Has(sig) || p.Pending.Has(sig) {
		return otherwise
	}
	var sure, maybe []int
	for _, w := range p.Waiters {
		if w.For.Has(sig) {
			sure = append(sure, w.ID)
		} else if w.For.Empty() {
			maybe = append(maybe, w.ID)
		}
	}
	switch either := slices.Concat(sure, maybe); {
	case len(sure) > 0 && p.blocked(sig, sure):
		return fmt.Sprintf("would go to thread %d, which is in sigwait, so the program decides", sure[0])
	case len(either) > 0:
		return fmt.Sprintf("may go to thread %d, which is in sigwait. Otherwise it %s", either[0], otherwise)
	case p.WaitersHidden && !p.Caught.Has(sig) && !p.blocked(sig, nil):
		return otherwise + ", unless a thread is in sigwait for it, which this user cannot see"
	}
	return otherwise
}

// blocked reports whether every thread blocks sig, but for those of except.
func (p process) blocked(sig syscall.Signal, except []int) bool {
	return !slices.ContainsFunc(p.Threads, func(t sigmask.ThreadState) bool {
		return !t.Blocked.Has(sig) && !slices.Contains(except, t.ID)
	})
}

func (p process) mainBlocks(sig syscall.Signal) bool {
	return slices.ContainsFunc(p.Threads, func(t sigmask.ThreadState) bool { return t.ID == p.PID && t.Blocked.Has(sig) })
}

// aside names a process between commas. Its pid is 0 if the kernel does not tell.
func aside(pid int) string {
	if pid == 0 {
		return ""
	}
	return fmt.Sprintf(", process %d,", pid)
}
