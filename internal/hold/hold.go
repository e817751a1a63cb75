package hold

import (
	"context"
	"runtime"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/hold/source"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var (
	system  source.System
	process = dispatch.New(&system, source.Restless())
)

// A Hold is one claim on a set of signals. The zero value is released.
type Hold struct {
	set  signals.Set
	hold dispatch.Hold
}

// Begin holds set. It must be called once, on a zero Hold.
func (h *Hold) Begin(set signals.Set) error {
	defer turns.Review() // a signal that is held makes no section wait
	lockActions(set)
	defer unlockActions()
	h.set = set
	return process.Begin(&h.hold, set)
}

// Release ends the hold.
func (h *Hold) Release() error {
	lockActions(h.set)
	defer unlockActions()
	return process.Release(&h.hold)
}

// Pending returns the signals of the hold that have arrived. Those that the program blocks
// on this thread stay in the kernel, as they may be meant for it alone.
func (h *Hold) Pending() signals.Set {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var inKernel signals.Set
	blocked, _ := masks.Own()
	if blocked.Meets(h.set) {
		var err error
		if inKernel, err = kernel.Sigpending(); err != nil {
			blocked = signals.Set{} // then only taking them can tell
		}
	}
	return process.Pending(&h.hold, blocked, inKernel.Intersect(blocked))
}

// Wait takes one signal.
func (h *Hold) Wait(ctx context.Context, to dispatch.Sink) error {
	return process.Wait(ctx, &h.hold, to)
}

// TryWait takes one signal, if one has been sent.
func (h *Hold) TryWait(to dispatch.Sink) bool { return process.TryWait(&h.hold, to) }

// Channel makes the channel of h. It must be called at most once.
func Channel[T comparable](h *Hold, convert func(siginfo.Info) T) <-chan T {
	return dispatch.Channel(process, &h.hold, convert)
}

// EndOnSignal calls end, in a new goroutine, if a signal of h comes before ctx has ended: see
// [dispatch.Dispatcher.Await]. Once ctx has ended, wait returns, and h may be released.
func (h *Hold) EndOnSignal(ctx context.Context, end func(siginfo.Info) bool) (wait func()) {
	w, done := process.Expect(&h.hold), bubble.NewGate()
	go func() {
		defer done.Open()
		process.Await(ctx, w, end)
	}()
	return done.Wait
}

// Kept returns the signals that a release could not give back to the kernel.
func Kept() signals.Set { return process.Kept() }

// TakeKept takes one of those, if set has any.
func TakeKept(set signals.Set) (siginfo.Info, bool) {
	if !process.Kept().Meets(set) {
		return siginfo.Info{}, false
	}
	var info siginfo.Info
	ok := process.TakeKept(set, func(kept *siginfo.Info) { info = *kept })
	return info, ok
}
