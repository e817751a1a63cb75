//go:build linux || freebsd || openbsd || darwin

package thread

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// interrupt ends a wait whose context has ended.
const interrupt = handler.InterruptSignal

// Wait takes a signal of set, which this thread blocks. Each time before it sleeps it calls
// takeKept, for one that is pending outside the kernel.
func Wait(ctx context.Context, set signals.Set, takeKept func() (siginfo.Info, bool)) (info siginfo.Info, err error) {
	err = interruptible(ctx, func(w *window) error {
		for ctx.Err() == nil {
			if kept, ok := takeKept(); ok {
				info = kept
				return nil
			}
			var err error
			sleeping(func() { info, err = kernel.Sigwait(set.With(interrupt)) })
			switch {
			case err == syscall.EINTR:
			case err != nil || info.Signal != interrupt:
				return err
			case !w.mask.Has(interrupt) || handler.Interrupted(kernel.Self()):
				// It is the profiler's or the library's, and its handler must run.
				if err := errors.Join(kernel.Raise(interrupt), kernel.Deliver(signals.One(interrupt))); err != nil {
					return err
				}
				handler.AnswerInterrupt()
			case set.Has(interrupt):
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

func wake(ids []kernel.ThreadID) {
	if len(ids) > 0 {
		handler.Interrupt(ids...)
		handler.AwaitInterrupts(ids)
	}
}

// Suspend waits with mask in force until a handler has run.
func Suspend(ctx context.Context, mask signals.Set) error {
	return interruptible(ctx, func(w *window) error {
		// The program's own pending SIGPROF must not end a wait that blocks it.
		if w.owed = w.owed && mask.Has(interrupt); w.owed {
			kernel.Deliver(signals.One(interrupt))
		}
		// The runtime's request to preempt is no reason to return.
		if !w.mask.Has(syscall.SIGURG) {
			mask = mask.With(syscall.SIGURG)
		}
		var err error
		for over := false; !over && err == nil && ctx.Err() == nil; {
			sleeping(func() { over, err = sigsuspend(mask) })
		}
		if err != nil {
			return err
		}
		return ctx.Err()
	})
}

// sigsuspend reports whether the wait is over: a handler has run, or a call has failed.
func sigsuspend(mask signals.Set) (over bool, err error) {
	// What an exec is passing on must stay in the kernel's queue.
	if err := kernel.Sigsuspend(mask.Union(handler.BlockedEverywhere()).Without(interrupt)); err != syscall.EINTR {
		return true, err
	}
	// On macOS a child's exit ends the call too, and then only the return from a handler
	// puts the mask back.
	if now, err := kernel.Sigprocmask(kernel.Block, signals.Set{}); err != nil || now.Has(interrupt) {
		return true, err
	}
	return false, handler.Interrupt(kernel.Self())
}

// A window is the time in which SIGPROF is blocked for a wait.
type window struct {
	mask signals.Set // from before
	owed bool        // the program blocks SIGPROF too, and has one pending
}

// interruptible runs wait with SIGPROF blocked, and interrupts this thread when ctx
// ends. An interrupt that comes early stays pending until wait lets it in.
func interruptible(ctx context.Context, wait func(*window) error) (err error) {
	if err := errors.Join(ctx.Err(), canInterrupt()); err != nil {
		return err
	}
	blockErr := kernel.WhileBlocked(signals.One(interrupt), func(old signals.Set) {
		handler.AnswerInterrupt() // one that is unanswered would stand for ours
		w := window{mask: old, owed: old.Has(interrupt) && interruptPending()}
		stop := interruptWhenDone(ctx)
		err = wait(&w)
		// What wait has taken is returned whatever becomes of the tidying.
		stop()
		handler.AnswerInterrupt()
		if w.owed && !interruptPending() {
			kernel.Raise(interrupt)
		}
	})
	if blockErr != nil {
		return blockErr
	}
	return err
}

// canInterrupt tries the calls of an interrupt, since nothing could end a wait in which
// they failed. A sandbox may refuse either, and macOS does not signal libdispatch's threads.
func canInterrupt() error {
	_, err := kernel.ActionOf(interrupt)
	return errors.Join(err, kernel.Tkill(kernel.Self(), 0))
}

func interruptPending() bool {
	pending, _ := kernel.Sigpending()
	return pending.Has(interrupt)
}

// interruptWhenDone arranges the interrupt. After stop has returned, none is sent.
func interruptWhenDone(ctx context.Context) (stop func()) {
	self, sent := kernel.Self(), bubble.NewGate()
	var awake atomic.Bool
	cancel := context.AfterFunc(ctx, func() {
		defer sent.Open()
		handler.Interrupt(self)
		if runtime.GOOS == "darwin" {
			insist(self, awake.Load)
		}
	})
	return func() {
		if awake.Store(true); !cancel() {
			sent.Wait()
		}
	}
}
