//go:build linux || freebsd || openbsd || darwin

// Package action borrows signals: it replaces a signal's action for a while,
// without the Go runtime knowing, and then gives it back.
package action

import (
	"os/signal"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/sys"
)

// Mu keeps one borrower from saving another's action as the original.
var Mu sync.Mutex

// nothingPC is the address of a C function that returns at once.
var nothingPC uintptr

const pointerSize = unsafe.Sizeof(nothingPC)

const _ = pointerSize // used by the assembly

// Nothing returns a handler that does nothing. It differs from SIG_IGN in that
// it interrupts a wait, and in that exec resets it to the default.
func Nothing() sys.Action { return sys.NewAction(nothingPC) }

// Handler returns the handler of sig: a function, [sys.Default] or
// [sys.Ignore]. A signal that cannot be asked about has the default.
func Handler(sig syscall.Signal) uintptr {
	var now sys.Action
	if sys.Sigaction(sig, nil, &now) != nil {
		return sys.Default
	}
	return now.Handler
}

// A Loan is a borrowed signal. The zero value is ready for use.
type Loan struct {
	saved sys.Action
	ours  uintptr
}

// Take installs act for sig. Called again, it takes the signal back from
// whoever has replaced act, and their action becomes the one to give back.
func (l *Loan) Take(sig syscall.Signal, act sys.Action) error {
	var old sys.Action
	if err := sys.Sigaction(sig, &act, &old); err != nil {
		return err
	}
	if old.Handler != act.Handler {
		l.saved = old
	}
	l.ours = act.Handler
	return nil
}

// WasIgnored reports whether Return would put SIG_IGN back.
func (l *Loan) WasIgnored() bool { return l.saved.Handler == sys.Ignore }

// Return gives the signal back, unless someone has installed another action
// meanwhile: that one stays.
func (l *Loan) Return(sig syscall.Signal) error {
	defer func() { *l = Loan{} }()
	// Where os/signal may have replaced it, look first: the old action must
	// not be in force even for a moment.
	if (l.saved.Handler <= sys.Ignore || signal.Ignored(sig)) && Handler(sig) != l.ours {
		return nil
	}
	var old sys.Action
	if err := sys.Sigaction(sig, &l.saved, &old); err != nil {
		return err
	}
	if old.Handler != l.ours {
		return sys.Sigaction(sig, &old, nil)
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
	if Handler(Nudge) > sys.Ignore {
		return nil
	}
	act := Nothing()
	return sys.Sigaction(Nudge, &act, nil)
}
