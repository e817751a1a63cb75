//go:build linux || freebsd || openbsd || darwin

package kernel

import (
	"errors"
	"os"
	"runtime"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// The two actions that are not handlers: SIG_DFL and SIG_IGN.
const (
	Default uintptr = 0
	Ignore  uintptr = 1
)

// MaxActionSize is room for an [Action] on any system.
const MaxActionSize = 48

var _ [MaxActionSize - unsafe.Sizeof(Action{})]byte

// nothingPC is the address of a C function that returns at once.
var nothingPC uintptr

const pointerSize = unsafe.Sizeof(nothingPC)

const _ = pointerSize // used by the assembly

// Nothing returns a handler that does nothing. It differs from SIG_IGN in that
// it interrupts a wait, and in that exec resets it to the default.
func Nothing() Action { return NewAction(nothingPC, signals.All()) }

// ActionOf returns the action of sig.
func ActionOf(sig syscall.Signal) (now Action, err error) {
	err = Sigaction(sig, nil, &now)
	if runtime.GOOS == "openbsd" && now.Handler > Ignore && now.flags&saNodefer == 0 {
		// It leaves the signal itself out of the mask, even if that was installed with it.
		now.mask = ToSigset(signals.Join(now.mask[:]).With(sig))
	}
	return now, os.NewSyscallError("sigaction", err)
}

// Handler returns the handler of sig: a function, [Default] or [Ignore]. A signal
// that cannot be asked about has the default.
func Handler(sig syscall.Signal) uintptr {
	now, _ := ActionOf(sig)
	return now.Handler
}

// Ignored returns the signals of set whose action is SIG_IGN.
func Ignored(set signals.Set) (ignored signals.Set) {
	for sig := range set.All() {
		if Handler(sig) == Ignore {
			ignored = ignored.With(sig)
		}
	}
	return ignored
}

// Replace makes act the action of sig, provided that it is still now. No kernel has
// that as one call, so it undoes a change that came too late.
func Replace(sig syscall.Signal, now, act Action) (done bool, err error) {
	var old Action
	if err = Sigaction(sig, &act, &old); err == nil && old.Handler != now.Handler {
		return false, os.NewSyscallError("sigaction", Sigaction(sig, &old, nil))
	}
	return err == nil, os.NewSyscallError("sigaction", err)
}

// Restore is [Replace] for putting the program's action back. A program that ignores
// SIGCHLD counts on the kernel to reap its children, so Restore catches up on that.
func Restore(sig syscall.Signal, now, old Action) (err error) {
	done := false
	if old.Handler == Default && signals.Harmless().Has(sig) {
		keepingPending(sig, func() { done, err = Replace(sig, now, old) })
	} else {
		done, err = Replace(sig, now, old)
	}
	for reap := done && sig == unix.SIGCHLD && old.Handler == Ignore; reap; {
		pid, err := unix.Wait4(-1, nil, unix.WNOHANG, nil)
		reap = pid > 0 || err == unix.EINTR
	}
	return err
}

// keepingPending takes a blocked instance of sig out of the kernel's queue while install runs.
// Installing a default that ignores a signal discards it, though under that same default it
// would have stayed pending.
func keepingPending(sig syscall.Signal, install func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if pending, _ := Sigpending(); pending.Has(sig) {
		if info, err := Sigpoll(signals.One(sig)); err == nil {
			defer SendAgain(info)
		}
	}
	install()
}

// InPlaceOf returns act with what old tells the kernel to do about children. On Linux,
// SA_NOCLDWAIT reaps them as SIG_IGN does, and SIGCHLD still comes. Elsewhere it does
// not come, so [Restore] reaps them instead.
func (act Action) InPlaceOf(sig syscall.Signal, old Action) Action {
	if sig != unix.SIGCHLD {
		return act
	}
	act.flags |= old.flags & saNocldstop
	if old.Handler != Ignore {
		act.flags |= old.flags & saNocldwait
	} else if runtime.GOOS == "linux" {
		act.flags |= saNocldwait
	}
	return act
}

// RunningLike returns act with the flags and the mask that a function gets from old, for
// a handler that ends by jumping to old's. SA_RESETHAND is left to that handler.
func (act Action) RunningLike(old Action) Action {
	const manner = saRestart | saNodefer | saOnstack
	act.flags = act.flags&^manner | old.flags&manner
	if !old.BlocksAll() {
		act.mask = old.mask
		act.complete()
	}
	return act
}

// BlocksAll reports whether the action has the mask of sigfillset, as the Go runtime's
// has. That leaves out up to three signals of the C library's.
func (act Action) BlocksAll() bool {
	return signals.All().Minus(signals.Join(act.mask[:])).Minus(signals.Unblockable()).Minus(signals.Range(32, 34)).Empty()
}

// Once reports whether the action has SA_RESETHAND, which macOS does not tell.
func (act Action) Once() bool { return act.flags&saResethand != 0 }

// Borrowed returns the ignored signals that [Loans.Unignore] has given a handler for now.
// The caller holds [ActionMu].
func Borrowed() signals.Set { return borrowed }

var borrowed signals.Set

// Loans are actions that are replaced for a while. Their methods need [ActionMu].
type Loans []loan

type loan struct {
	sig      syscall.Signal
	old, act Action
	ignored  bool // it is in borrowed
}

// Take makes act the action of each signal of set.
func (l *Loans) Take(set signals.Set, act Action) error {
	for sig := range set.All() {
		taken := loan{sig: sig, act: act}
		if err := Sigaction(sig, &act, &taken.old); err != nil {
			return os.NewSyscallError("sigaction", err)
		}
		*l = append(*l, taken)
	}
	return nil
}

// Unignore gives each ignored signal of set a handler that does nothing. An exec keeps SIG_IGN,
// but resets that.
func (l *Loans) Unignore(set signals.Set) error {
	from := len(*l)
	err := l.Take(Ignored(set), Nothing())
	for i := from; i < len(*l); i++ {
		(*l)[i].ignored, borrowed = true, borrowed.With((*l)[i].sig)
	}
	return err
}

// Return puts the actions back, but not where someone has installed another.
func (l *Loans) Return() (err error) {
	for _, taken := range *l {
		if taken.ignored {
			borrowed = borrowed.Without(taken.sig)
		}
		if Handler(taken.sig) == taken.act.Handler {
			err = errors.Join(err, Restore(taken.sig, taken.act, taken.old))
		}
	}
	*l = nil
	return err
}
