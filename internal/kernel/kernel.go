// Package kernel makes each kernel's signal calls, under one set of names and
// with no rules of its own. Calls on "this thread" need a locked goroutine.
//
// Every system has:
//
//	Sigprocmask(how, set, old)  change or read this thread's mask
//	Sigpending()                what is pending for this thread
//	Self()                      this thread's id
//	Tkill(id, sig)              signal a thread of this process
//	Sigqueue(pid, sig, value)   signal a process, with a value
//	NewMark()                   tell this thread from later ones with its id
//
// Those with POSIX signals also have Sigwait, Sigsuspend and Sigaction.
package kernel

import (
	"errors"
	"fmt"
	"runtime"

	"github.com/go-sigmask/sigmask/internal/signals"
)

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

// ThreadID is the system's name for a thread.
type ThreadID uintptr

// Unsupported returns the error for what this platform cannot do.
func Unsupported() error {
	return fmt.Errorf("%s/%s: %w", runtime.GOOS, runtime.GOARCH, errors.ErrUnsupported)
}
