//go:build linux || freebsd || openbsd || darwin

package kernel

import (
	"fmt"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// ErrMayBeDropped is the error of a [SendAgain] after which the kernel's queue is full. The
// signal may have taken the last place.
var ErrMayBeDropped = fmt.Errorf("the kernel's queue is full: %w", unix.EAGAIN)

// Raise sends sig to this thread, or else to the process: the kernel's queue may have no
// room, the thread may be one of macOS's libdispatch, or a sandbox may refuse.
func Raise(sig syscall.Signal) error {
	if Tkill(Self(), sig) == nil {
		return nil
	}
	return killSelf(sig)
}

// killSelf sends sig to this process. Where a filter refuses getpid, that returns -errno,
// which kill would take for a process group or for every process.
func killSelf(sig syscall.Signal) error {
	pid := unix.Getpid()
	if pid <= 0 {
		return os.NewSyscallError("getpid", syscall.Errno(-pid))
	}
	return unix.Kill(pid, sig)
}

// WhileBlocked runs f with set blocked on this thread, and passes it the mask
// from before. It only adds bits and takes the same away, so it cannot undo
// what a handler does to the other bits meanwhile.
func WhileBlocked(set signals.Set, f func(old signals.Set)) error {
	runtime.LockOSThread()
	old, err := Sigprocmask(Block, set)
	if err != nil {
		runtime.UnlockOSThread()
		return err
	}
	f(old)
	if _, err := Sigprocmask(Unblock, set.Minus(old)); err != nil {
		return err // stay locked, so that the mask dies with the goroutine
	}
	runtime.UnlockOSThread()
	return nil
}

func errnoErr(errno syscall.Errno) error {
	if errno == 0 {
		return nil
	}
	return errno
}

// Deliver lets in the pending signals of set, and leaves this thread's mask as it was.
func Deliver(set signals.Set) error {
	// Linux looks at the process's queue only when the mask changes.
	old, err := Sigprocmask(Block, set)
	if err != nil {
		return err
	}
	if _, err = Sigprocmask(Unblock, set); err == nil && old.Meets(set) {
		_, err = Sigprocmask(Block, old.Intersect(set))
	}
	return err
}

// Ended reports whether this process has no thread with that id.
func Ended(id ThreadID) bool { return Tkill(id, 0) == unix.ESRCH }
