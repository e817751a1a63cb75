// Package hold keeps the books of process-wide holds: which signals are held,
// which are pending, and who waits for them. A backend per system supplies the
// signals, with these functions:
//
//	lockActions, unlockActions  around begin and end
//	begin(set)                  start catching
//	end(set)                    stop, and hand on what is pending
//	collect()                   move what was caught into pending
//	fetch(set)                  move what waits in the kernel into pending
package hold

import (
	"context"
	"io/fs"
	"runtime"
	"slices"
	"sync"

	"github.com/go-sigmask/sigmask/internal/hold/catch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var (
	mu      sync.Mutex
	holders [signals.Cap + 1]int
	held    signals.Set
	pending queue
	awaited []*Hold // the holds that have waiters
)

// A Hold is one claim on a set of signals. The zero value is released.
type Hold struct {
	set     signals.Set
	active  bool
	waiters waiters
}

type releasedError struct{}

func (releasedError) Error() string        { return "the hold has been released" }
func (releasedError) Is(target error) bool { return target == fs.ErrClosed }

// Begin holds set. It must be called once, on a zero Hold.
func (h *Hold) Begin(set signals.Set) error {
	lockActions()
	defer unlockActions()
	mu.Lock()
	defer mu.Unlock()
	if err := begin(set); err != nil {
		end(set.Minus(held))
		return err
	}
	for sig := range set.All() {
		holders[sig]++
	}
	held = held.Union(set)
	h.set, h.active = set, true
	return nil
}

// Release ends the hold.
func (h *Hold) Release() error {
	lockActions()
	defer unlockActions()
	mu.Lock()
	defer mu.Unlock()
	if !h.active {
		return nil
	}
	h.active = false
	for h.waiters.first != nil {
		h.finish(h.waiters.first, siginfo.Bare(0), releasedError{})
	}
	var last signals.Set
	for sig := range h.set.All() {
		if holders[sig]--; holders[sig] == 0 {
			last = last.With(sig)
		}
	}
	err := end(last)
	held = held.Minus(last)
	return err
}

// Pending returns the signals of the hold that have arrived.
func (h *Hold) Pending() signals.Set {
	mu.Lock()
	defer mu.Unlock()
	if !h.active {
		return signals.Set{}
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	left := gather(h.set, catch.SettleNews)
	handOut()
	return left.Union(pending.signals).Intersect(h.set)
}

// gather brings in the signals of set that were sent a moment ago, and would
// otherwise wait for the thread that the kernel has woken for them. It leaves in
// the kernel, and returns, those that the program blocks on this locked thread:
// they may be meant for it alone.
func gather(set signals.Set, settle func(signals.Set)) (left signals.Set) {
	var blocked signals.Set
	catch.Sigprocmask(kernel.Block, signals.Set{}, &blocked)
	if blocked = blocked.Intersect(set); !blocked.Empty() {
		left, _ = kernel.Sigpending()
	}
	collect()
	refill(set.Minus(blocked))
	if missing := set.Minus(pending.signals); !missing.Empty() {
		settle(missing)
	}
	collect()
	return left.Intersect(blocked)
}

// refill takes from the kernel some of each signal of set, but leaves there,
// under the kernel's limit, the realtime signals that have a line already.
func refill(set signals.Set) {
	for more := true; more; {
		before := pending.signals
		more = fetch(set.Minus(before.Intersect(signals.Realtime()))) && pending.signals != before
	}
}

// Wait takes one signal.
func (h *Hold) Wait(ctx context.Context) (siginfo.Info, error) {
	if err := ctx.Err(); err != nil {
		return siginfo.Bare(0), err
	}
	mu.Lock()
	if !h.active {
		mu.Unlock()
		return siginfo.Bare(0), releasedError{}
	}
	if info, ok := next(h.set); ok {
		handOut()
		mu.Unlock()
		return info, nil
	}
	if h.waiters.first == nil {
		awaited = append(awaited, h)
	}
	w := h.waiters.add()
	mu.Unlock()

	select {
	case <-w.done:
	case <-ctx.Done():
		// A signal that was handed over meanwhile is returned, not dropped.
		mu.Lock()
		if len(w.done) == 0 {
			h.finish(w, siginfo.Bare(0), ctx.Err())
		}
		mu.Unlock()
		<-w.done
	}
	return w.info, w.err
}

// finish ends the wait of w.
func (h *Hold) finish(w *waiter, info siginfo.Info, err error) {
	if h.waiters.remove(w); h.waiters.first == nil {
		i := slices.Index(awaited, h)
		awaited = slices.Delete(awaited, i, i+1)
	}
	w.info, w.err = info, err
	w.done <- struct{}{}
}

// next takes a pending signal of set, if there is one.
func next(set signals.Set) (siginfo.Info, bool) {
	collect()
	// The kernel is asked before a standard signal is given out, too, so that
	// an instance still on its way merges with this one.
	if !signals.Realtime().Has(pending.peek(set)) {
		refill(set)
	}
	return pending.take(set)
}

// dispatch hands pending signals to waiters. The backend calls it on news.
func dispatch() {
	mu.Lock()
	defer mu.Unlock()
	collect()
	var none signals.Set
	for i := 0; i < len(awaited); {
		h := awaited[i]
		if !h.set.Minus(none).Empty() {
			if info, ok := next(h.set); ok {
				h.finish(h.waiters.first, info, nil)
				continue
			}
			none = none.Union(h.set)
		}
		i++
	}
	handOut()
}

// handOut gives parked waiters what is pending already. Whoever has fetched from
// the kernel must call it: a signal taken from there makes no more news.
func handOut() {
	for i := 0; i < len(awaited) && !pending.signals.Empty(); {
		h := awaited[i]
		if info, ok := pending.take(h.set); ok {
			h.finish(h.waiters.first, info, nil)
		} else {
			i++
		}
	}
}
