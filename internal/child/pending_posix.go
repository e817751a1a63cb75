//go:build linux || freebsd || openbsd || darwin

package child

import (
	"errors"
	"fmt"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// keepingPending runs f on this thread, locked. Putting SIG_IGN back discards what is pending
// of defaults, even where it is blocked, so it then raises again what this thread had.
func keepingPending(defaults signals.Set, f func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before, err := kernel.Sigpending()
	if err != nil {
		return err
	}
	if before.Meets(defaults) {
		defer func() {
			after, _ := kernel.Sigpending()
			for sig := range kernel.Ignored(before.Intersect(defaults).Minus(after)).All() {
				kernel.Raise(sig)
			}
		}()
	}
	return f()
}

// onThisThread is keepingPending for an f that gives the caller's thread the mask blocked. It
// refuses if that would let in a signal which is pending for this thread alone, since nothing
// can keep one there. Those of the runtime and the profiler may come in.
func onThisThread(blocked, defaults signals.Set, f func() error) error {
	return keepingPending(defaults, func() error {
		mask, err := masks.Own()
		if err != nil {
			return err
		}
		own, err := pendingHereAlone(mask.Minus(blocked).Without(signals.Preempt).Without(handler.InterruptSignal))
		if err != nil {
			return err
		} else if !own.Empty() {
			return fmt.Errorf("the thread that is to fork has %s pending: %w", signals.Names(own), syscall.EBUSY)
		}
		return f()
	})
}

// pendingHereAlone returns the signals of set that are pending for this locked thread, and not
// for the process. sigpending tells only of both together, so it asks another thread too. The
// process's signals come and go between two looks, but this thread's own stay for all of them.
func pendingHereAlone(set signals.Set) (signals.Set, error) {
	const looks = 16
	for look := 0; ; look++ {
		here, err := kernel.Sigpending()
		if set = set.Intersect(here); err != nil || set.Empty() || look == looks {
			return set, err
		}
		err = masks.Elsewhere(func(mask signals.Set) error {
			if _, err := masks.Sigprocmask(kernel.Block, set); err != nil {
				return err
			}
			there, err := kernel.Sigpending()
			set = set.Minus(there)
			return errors.Join(err, masks.Restore(mask))
		})
		if err != nil {
			return set, err
		}
	}
}
