package sigmask

import (
	"context"

	"github.com/go-sigmask/sigmask/internal/bubble"
)

// NotifyContext is [os/signal.NotifyContext] on a hold. It returns a copy of parent
// that ends when a signal of set arrives, when stop is called, or when parent ends.
// After a signal, [context.Cause] returns a [*SignalError] that tells who sent it.
//
// The set stays held until stop, which releases it. The signal that ended the context
// has been taken; any other that came has its usual effect then, as do later ones. So
// call stop before a slow clean-up, and a second Ctrl-C ends the process.
//
// The errors are those of [Hold]. After an error, ctx has ended and stop does nothing.
// An empty set means no signal, whereas os/signal takes an empty list for all.
func NotifyContext(parent context.Context, set SigSet) (ctx context.Context, stop context.CancelFunc, err error) {
	ctx, cancel := context.WithCancelCause(parent)
	h, err := begin("NotifyContext", set)
	if err != nil {
		cancel(err)
		return ctx, func() {}, err
	}
	done := bubble.NewGate()
	go func() {
		defer done.Open()
		if info, err := h.hold.Wait(ctx); err == nil {
			cause := &SignalError{newInfo(info)}
			if cancel(cause); context.Cause(ctx) != error(cause) {
				h.hold.PutBack(info) // something else ended the context first
			}
		}
	}()
	return ctx, func() {
		cancel(nil)
		done.Wait()
		h.Release()
	}, nil
}

// A SignalError is the cause of a context that a signal has ended: see [NotifyContext].
type SignalError struct{ Info Info }

// Error names the signal and its sender.
func (e *SignalError) Error() string { return "received " + e.Info.String() }

// Is makes the error match [context.Canceled].
func (e *SignalError) Is(target error) bool { return target == context.Canceled }
