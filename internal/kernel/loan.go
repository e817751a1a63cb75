//go:build linux || freebsd || openbsd || darwin

package kernel

import (
	"os/signal"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// ActionMu keeps one borrower from saving another's action as the original.
var ActionMu sync.Mutex

// nothingPC is the address of a C function that returns at once.
var nothingPC uintptr

const pointerSize = unsafe.Sizeof(nothingPC)

const _ = pointerSize // used by the assembly

// Nothing returns a handler that does nothing. It differs from SIG_IGN in that
// it interrupts a wait, and in that exec resets it to the default.
func Nothing() Action { return NewAction(nothingPC) }

// Handler returns the handler of sig: a function, [Default] or
// [Ignore]. A signal that cannot be asked about has the default.
func Handler(sig syscall.Signal) uintptr {
	var now Action
	if Sigaction(sig, nil, &now) != nil {
		return Default
	}
	return now.Handler
}

// A Loan is a borrowed signal. The zero value is ready for use.
type Loan struct {
	saved Action
	ours  uintptr
}

// Take installs act for sig. Called again, it takes the signal back from
// whoever has replaced act, and their action becomes the one to give back.
func (l *Loan) Take(sig syscall.Signal, act Action) error {
	var old Action
	if err := Sigaction(sig, &act, &old); err != nil {
		return err
	}
	if old.Handler != act.Handler {
		l.saved = old
	}
	l.ours = act.Handler
	return nil
}

// WasIgnored reports whether Return would put SIG_IGN back.
func (l *Loan) WasIgnored() bool { return l.saved.Handler == Ignore }

// Return gives the signal back, unless someone has installed another action
// meanwhile: that one stays.
func (l *Loan) Return(sig syscall.Signal) error {
	defer func() { *l = Loan{} }()
	// Where os/signal may have replaced it, look first: the old action must
	// not be in force even for a moment.
	if (l.saved.Handler <= Ignore || signal.Ignored(sig)) && Handler(sig) != l.ours {
		return nil
	}
	var old Action
	if err := Sigaction(sig, &l.saved, &old); err != nil {
		return err
	}
	if old.Handler != l.ours {
		return Sigaction(sig, &old, nil)
	}
	if sig == unix.SIGCHLD && l.WasIgnored() {
		reap()
	}
	return nil
}

// reap collects the children that ended during a loan. A program that ignores
// SIGCHLD counts on the kernel to do so.
func reap() {
	for {
		if pid, err := unix.Wait4(-1, nil, unix.WNOHANG, nil); pid <= 0 && err != unix.EINTR {
			return
		}
	}
}

// Nudge is the signal with which one thread gets another's attention. os/signal
// can neither see nor ignore SIGPROF, and one too many or too few costs no more
// than a sample of a CPU profile.
const Nudge = unix.SIGPROF

// PrepareNudge makes sure that [Nudge] has a handler. The runtime's is there
// already, except where Go is linked into a C program.
func PrepareNudge() error {
	if Handler(Nudge) > Ignore {
		return nil
	}
	act := Nothing()
	return Sigaction(Nudge, &act, nil)
}
