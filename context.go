package sigmask

import (
	"context"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// NotifyContext returns a copy of parent that ends when a signal of set arrives, when stop
// is called, or when parent ends. After a signal, [context.Cause] returns a [*SignalError]
// that tells who sent it. One signal ends all the contexts that want it.
//
// It holds set until stop, so it is for main, in a program with no other listener. To learn
// the sender and change nothing, use [os/signal.NotifyContext] with [Observe]. This differs
// from that function:
//
//   - It takes the signal. No channel or context of [os/signal] hears of it, and a
//     [Hold] elsewhere in the program does not put it off.
//   - A second signal stays pending, and has its usual effect at stop, which may be fatal.
//     So call stop before a slow clean-up only if a repeat is to end the process; some
//     senders, such as timeout(1), send each signal twice.
//   - An empty set means no signal, not all.
//   - It can fail, as Hold does. Then ctx has ended, and stop does nothing.
func NotifyContext(parent context.Context, set SigSet) (ctx context.Context, stop context.CancelFunc, err error) {
	ctx, cancel := context.WithCancelCause(parent)
	h, err := begin("NotifyContext", set)
	if err != nil {
		cancel(err)
		return ctx, func() {}, err
	}
	wait := h.hold.EndOnSignal(ctx, func(info siginfo.Info) bool {
		cause := &SignalError{newInfo(&info)}
		cancel(cause)
		return context.Cause(ctx) == error(cause)
	})
	return ctx, func() {
		cancel(nil)
		wait()
		h.Release()
	}, nil
}

// A SignalError is the cause of a context that a signal has ended: see [NotifyContext].
type SignalError struct{ Info Info }

// Error names the signal and its sender.
func (e *SignalError) Error() string { return "received " + e.Info.String() }

// Is makes the error match [context.Canceled].
func (e *SignalError) Is(target error) bool { return target == context.Canceled }
