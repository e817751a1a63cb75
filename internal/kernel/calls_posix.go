//go:build linux || freebsd || openbsd || darwin

package kernel

import (
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// The two actions that are not handlers: SIG_DFL and SIG_IGN.
const (
	Default uintptr = 0
	Ignore  uintptr = 1
)

// Sigprocmask changes this thread's mask. old may be nil.
func Sigprocmask(how How, set signals.Set, old *signals.Set) error {
	in, out := ToSigset(set), Sigset{}
	errno := NativeSigprocmask(how, &in, &out)
	if errno == 0 && old != nil {
		*old = signals.Join(out[:])
	}
	return errnoErr(errno)
}

// Raise sends sig to this thread. If the kernel's queue has no room, or the
// thread is one of macOS's libdispatch, it goes to the process instead.
func Raise(sig syscall.Signal) error {
	err := Tkill(Self(), sig)
	if err == unix.EAGAIN || err == unix.ENOTSUP {
		return unix.Kill(unix.Getpid(), sig)
	}
	return err
}

// WhileBlocked runs f with set blocked on this thread, and passes it the mask
// from before. It only adds bits and takes the same away, so it cannot undo
// what a handler does to the other bits meanwhile.
func WhileBlocked(set signals.Set, f func(old signals.Set)) error {
	runtime.LockOSThread()
	var old signals.Set
	if err := Sigprocmask(Block, set, &old); err != nil {
		runtime.UnlockOSThread()
		return err
	}
	f(old)
	if err := Sigprocmask(Unblock, set.Minus(old), nil); err != nil {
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

// ToSigset returns set in the kernel's layout.
func ToSigset(set signals.Set) (native Sigset) {
	signals.Split(set, native[:])
	return native
}
