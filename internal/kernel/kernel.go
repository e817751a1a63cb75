// Package kernel makes each kernel's signal calls, under one set of names and with
// no rules of its own. Calls on "this thread" need a locked goroutine. Nothing here
// goes by the clock or the timers that testing/synctest fakes.
//
// Every system has:
//
//	Sigpending()                what is pending for this thread
//	Self()                      this thread's id
//	Tkill(id, sig)              signal a thread of this process
//	Sigqueue(pid, sig, value)   signal a process, with a value
//	NewMark()                   tell this thread from later ones with its id
//
// Those with POSIX signals also have Sigprocmask, Sigwait, Sigsuspend and Sigaction.
package kernel

import (
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// ActionMu keeps one borrower of a signal from saving another's action as the
// program's.
var ActionMu sync.Mutex

// ToSigset returns set in the kernel's layout.
func ToSigset(set signals.Set) (native Sigset) {
	signals.Split(set, native[:])
	return native
}

// How says what Sigprocmask does with its set. The values are the BSDs'.
type How int

const (
	Block How = iota + 1
	Unblock
	SetMask
)

// Apply returns what mask becomes.
func (how How) Apply(mask, set signals.Set) signals.Set {
	switch how {
	case Block:
		return mask.Union(set)
	case Unblock:
		return mask.Minus(set)
	}
	return set
}

// Restored takes the result of putting a mask back, and undoes one LockOSThread.
// After a failure the thread stays locked, so that the wrong mask ends with the
// goroutine.
func Restored(err error) error {
	if err != nil {
		return fmt.Errorf("putting the mask back: %w", err)
	}
	runtime.UnlockOSThread()
	return nil
}

// ThreadID is the system's name for a thread.
type ThreadID uintptr

// Unsupported returns the error for what this platform cannot do.
func Unsupported() error {
	return fmt.Errorf("%s/%s: %w", runtime.GOOS, runtime.GOARCH, errors.ErrUnsupported)
}
