//go:build linux || freebsd || openbsd || darwin

package thread

import (
	"context"
	"errors"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/hold/catch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Wait takes a signal of set, which this thread blocks.
func Wait(ctx context.Context, set signals.Set) (info siginfo.Info, err error) {
	err = interruptible(ctx, func(w *window) error {
		for ctx.Err() == nil {
			var err error
			switch info, err = kernel.Sigwait(set.With(kernel.Nudge)); {
			case err == syscall.EINTR:
			case err != nil || info.Signal != kernel.Nudge:
				return err
			case catch.ClaimNudge() || !w.programBlocks:
				// It is a hold's, or may be the profiler's.
				w.owed = false
				if err := errors.Join(kernel.Raise(kernel.Nudge), deliverNudge()); err != nil {
					return err
				}
			case ctx.Err() != nil:
			case set.Has(kernel.Nudge):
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
func Suspend(ctx context.Context, mask signals.Set) error {
	return interruptible(ctx, func(w *window) error {
		if w.owed && mask.Has(kernel.Nudge) {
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
			if err := kernel.Sigsuspend(mask.Less(kernel.Nudge)); err != syscall.EINTR {
				return err
			}
			// On macOS a child's exit ends the call too, and then only the
			// return from a handler puts the mask back.
			var now signals.Set
			if err := kernel.Sigprocmask(kernel.Block, signals.Set{}, &now); err != nil {
				return err
			} else if now.Has(kernel.Nudge) {
				break
			}
			if err := kernel.Raise(kernel.Nudge); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

// A window is the time in which the nudge is blocked for a wait.
type window struct {
	mask          signals.Set // from before
	programBlocks bool        // the nudge was blocked already
	owed          bool        // and one was pending that is not ours
}

// interruptible runs wait with the nudge blocked, and sends this thread a nudge
// when ctx ends. One that comes early stays pending until wait lets it in, so
// none is missed, and none outlasts the call.
func interruptible(ctx context.Context, wait func(*window) error) (err error) {
	// macOS refuses to signal the threads of libdispatch.
	if err := errors.Join(ctx.Err(), kernel.PrepareNudge(), kernel.Tkill(kernel.Self(), 0)); err != nil {
		return err
	}
	blockErr := kernel.WhileBlocked(signals.One(kernel.Nudge), func(old signals.Set) {
		w := window{mask: old, programBlocks: old.Has(kernel.Nudge)}
		if w.programBlocks {
			pending, _ := kernel.Sigpending()
			w.owed = pending.Has(kernel.Nudge)
		}
		stop := nudgeWhenDone(ctx)
		err = wait(&w)
		// What wait has taken is returned whatever becomes of the tidying.
		if stop() && w.programBlocks {
			deliverNudge()
		}
		if w.owed {
			if pending, _ := kernel.Sigpending(); !pending.Has(kernel.Nudge) {
				kernel.Raise(kernel.Nudge)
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
	self := kernel.Self()
	awake := make(chan struct{})
	cancel := context.AfterFunc(ctx, func() {
		// On macOS another thread's sigwait can take the first one.
		for again := 100 * time.Millisecond; ; again *= 2 {
			kernel.Tkill(self, kernel.Nudge)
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
	nudge := signals.One(kernel.Nudge)
	return errors.Join(kernel.Sigprocmask(kernel.Unblock, nudge, nil), kernel.Sigprocmask(kernel.Block, nudge, nil))
}
