package sigmask

import (
	"fmt"
	"os/exec"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/child"
)

// Child is the signal state that [Start] and [StartHere] give a process: posix_spawn's two
// signal attributes. The zero value blocks nothing.
type Child struct {
	Blocked SigSet // the child's whole mask: POSIX_SPAWN_SETSIGMASK
	Default SigSet // not to stay ignored in the child: POSIX_SPAWN_SETSIGDEF
}

// Start is cmd.Start with a chosen signal state. The child begins with exactly
// c.Blocked blocked, whatever this process has inherited, holds or blocks. The
// signals of c.Default have their default action in it even if they are ignored
// here. Other ignored signals stay ignored, unless they are held.
//
// Start forks on a thread of its own, so the child lacks what the caller has given its thread,
// such as no_new_privs, Landlock rules or a namespace: for those, use [StartHere]. That thread
// lasts, so Pdeathsig fires only when the process ends or calls [Exec]. But with
// SysProcAttr.Ptrace on Linux the calling thread forks, and inside a [testing/synctest]
// bubble one that may end sooner.
//
// An error or a panic of cmd.Start reaches the caller as it is. To unblock a realtime signal
// that is held, or was blocked at start-up, Start first takes its backlog into memory. If a
// flood outruns it, the error matches [syscall.EAGAIN], and a child that had begun is killed.
//
// The lasting thread's goroutine starts with the first call. To have go.uber.org/goleak
// overlook it, pass
//
//	goleak.IgnoreTopFunction("github.com/go-sigmask/sigmask.forkChildren")
func Start(cmd *exec.Cmd, c Child) error {
	if cmd == nil {
		return opError("Start", fmt.Errorf("the command is nil: %w", syscall.EINVAL))
	}
	return startError("Start", child.Start(cmd, c.Blocked.maskable(), c.Default.maskable(), forkChildren))
}

// StartHere calls start, which forks a child and returns, on the calling thread. The child
// begins with the signal state c, as with [Start], and with all else that this thread has.
// start is cmd.Start, or wraps [os.StartProcess], [syscall.ForkExec] or a pty package's call.
// Its error is returned as it is. It must not wait for a call of this package.
//
// Pdeathsig fires when this thread ends, so keep it locked for as long as the child should
// live. The error matches [syscall.EBUSY] if a signal that c does not block is pending for
// this thread alone. After a flood, as with Start, it matches [syscall.EAGAIN]; the child may have begun.
func StartHere(c Child, start func() error) error {
	if start == nil {
		return opError("StartHere", errNilFunction)
	}
	return startError("StartHere", child.StartHere(c.Blocked.maskable(), c.Default.maskable(), start))
}

func startError(op string, err error) error {
	if own, ok := err.(child.CallError); ok {
		return own.Unwrap()
	}
	return opError(op, err)
}

// forkChildren keeps its name, which users' leak checks rely on.
func forkChildren(jobs <-chan func()) {
	runtime.LockOSThread()
	for job := range jobs {
		job()
	}
}
