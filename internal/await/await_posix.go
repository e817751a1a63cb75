//go:build linux || freebsd || openbsd || darwin

package await

import (
	"context"
	"errors"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/action"
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/catch"
	"github.com/go-sigmask/sigmask/internal/siginfo"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// Wait takes a signal of set, which this thread blocks.
func Wait(ctx context.Context, set bitset.Set) (info siginfo.Info, err error) {
	err = interruptible(ctx, func(w *window) error {
		for ctx.Err() == nil {
			var err error
			switch info, err = sys.Sigwait(set.With(action.Nudge)); {
			case err == syscall.EINTR:
			case err != nil || info.Signal != action.Nudge:
				return err
			case catch.ClaimNudge() || !w.programBlocks:
				// It is a hold's, or may be the profiler's.
				w.owed = false
				if err := errors.Join(sys.Raise(action.Nudge), deliverNudge()); err != nil {
					return err
				}
			case ctx.Err() != nil:
			case set.Has(action.Nudge):
				w.owed = false
				return nil
			default:
				w.owed = true
			}
		}
		return ctx.Err()
	})
	return info, err
}

// Suspend waits with mask in force until a handler has run.
func Suspend(ctx context.Context, mask bitset.Set) error {
	return interruptible(ctx, func(w *window) error {
		if w.owed && mask.Has(action.Nudge) {
			// The program's own pending SIGPROF must not end the wait.
			if err := deliverNudge(); err != nil {
				return err
			}
		} else {
			w.owed = false
		}
		// The runtime's request to preempt is no reason to return.
		if !w.mask.Has(syscall.SIGURG) {
			mask = mask.With(syscall.SIGURG)
		}
		for ctx.Err() == nil {
			if err := sys.Sigsuspend(mask.Less(action.Nudge)); err != syscall.EINTR {
				return err
			}
			// On macOS a child's exit ends the call too, and then only the
			// return from a handler puts the mask back.
			var now bitset.Set
			if err := sys.Sigprocmask(sys.Block, bitset.Set{}, &now); err != nil {
				return err
			} else if now.Has(action.Nudge) {
				break
			}
			if err := sys.Raise(action.Nudge); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// A window is the time in which the nudge is blocked for a wait.
type window struct {
	mask          bitset.Set // from before
	programBlocks bool       // the nudge was blocked already
	owed          bool       // and one was pending that is not ours
}

// interruptible runs wait with the nudge blocked, and sends this thread a nudge
// when ctx ends. One that comes early stays pending until wait lets it in, so
// none is missed, and none outlasts the call.
func interruptible(ctx context.Context, wait func(*window) error) (err error) {
	// macOS refuses to signal the threads of libdispatch.
	if err := errors.Join(ctx.Err(), action.PrepareNudge(), sys.Tkill(sys.Self(), 0)); err != nil {
		return err
	}
	blockErr := sys.WhileBlocked(bitset.One(action.Nudge), func(old bitset.Set) {
		w := window{mask: old, programBlocks: old.Has(action.Nudge)}
		if w.programBlocks {
			pending, _ := sys.Sigpending()
			w.owed = pending.Has(action.Nudge)
		}
		stop := nudgeWhenDone(ctx)
		err = wait(&w)
		// What wait has taken is returned whatever becomes of the tidying.
		if stop() && w.programBlocks {
			deliverNudge()
		}
		if w.owed {
			if pending, _ := sys.Sigpending(); !pending.Has(action.Nudge) {
				sys.Raise(action.Nudge)
			}
		}
	})
	if blockErr != nil {
		return blockErr
	}
	return err
}

// nudgeWhenDone arranges the nudge. After stop has returned, no more is sent.
func nudgeWhenDone(ctx context.Context) (stop func() (sent bool)) {
	self := sys.Self()
	awake := make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		// On macOS another thread's sigwait can take the first one.
		for again := 100 * time.Millisecond; ; again *= 2 {
			sys.Tkill(self, action.Nudge)
			select {
			case awake <- struct{}{}:
				return
			case <-time.After(again):
			}
		}
	})
	return func() bool {
		if cancel() {
			return false
		}
		<-awake
		return true
	}
}

// deliverNudge lets a pending nudge reach its handler.
func deliverNudge() error {
	nudge := bitset.One(action.Nudge)
	return errors.Join(sys.Sigprocmask(sys.Unblock, nudge, nil), sys.Sigprocmask(sys.Block, nudge, nil))
}
