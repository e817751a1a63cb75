package hold

import (
	"context"
	"runtime"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var (
	system  source
	process = dispatch.New(&system, restless())
)

// A Hold is one claim on a set of signals. The zero value is released.
type Hold struct {
	set  signals.Set
	hold dispatch.Hold
}

// Begin holds set. It must be called once, on a zero Hold.
func (h *Hold) Begin(set signals.Set) error {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	h.set = set
	return process.Begin(&h.hold, set)
}

// Release ends the hold.
func (h *Hold) Release() error {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if blocked := ownMask(); !blocked.Meets(h.set) {
		return process.Release(&h.hold, blocked)
	}
	return elsewhere(func(blocked signals.Set) error { return process.Release(&h.hold, blocked) })
}

// elsewhere runs f on another thread than this locked one, whose own mask would keep a
// released signal from being raised. What the other thread blocks too, the process was
// started with blocked.
func elsewhere(f func(blocked signals.Set) error) (err error) {
	done := bubble.NewGate()
	go func() {
		defer done.Open()
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err = f(ownMask())
	}()
	done.Wait()
	return err
}

// Pending returns the signals of the hold that have arrived. Those that the program blocks
// on this thread stay in the kernel, as they may be meant for it alone.
func (h *Hold) Pending() signals.Set {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var inKernel signals.Set
	blocked := ownMask()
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
func TakeKept(set signals.Set, to dispatch.Sink) bool { return process.TakeKept(set, to) }
