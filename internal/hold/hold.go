// Package hold keeps the books of process-wide holds: which signals are held,
// which are pending, and who waits for them. A backend per system supplies the
// signals, with these functions:
//
//	lockActions, unlockActions  around begin and end
//	begin(set)                  start catching
//	end(set)                    stop, and hand on what is pending
//	collect()                   move what was caught into pending
//	fetch(set)                  move what waits in the kernel into pending
//	inKernel(set)               tell what waits in the kernel
package hold

import (
	"container/list"
	"context"
	"io/fs"
	"slices"
	"sync"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var (
	mu      sync.Mutex
	holders [bitset.Cap + 1]int
	held    bitset.Set
	pending queue
	awaited []*Hold // the holds that have waiters
)

// A Hold is one claim on a set of signals. The zero value is released.
type Hold struct {
	set     bitset.Set
	active  bool
	waiters list.List // of *waiter, oldest first
}

// A waiter is a parked call of Wait.
type waiter struct {
	info siginfo.Info
	err  error
	done chan struct{}
}

var waiterPool = sync.Pool{New: func() any { return &waiter{done: make(chan struct{}, 1)} }}

type releasedError struct{}

func (releasedError) Error() string        { return "the hold has been released" }
func (releasedError) Is(target error) bool { return target == fs.ErrClosed }

// Begin holds set. It must be called once, on a zero Hold.
func (h *Hold) Begin(set bitset.Set) error {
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
	for h.waiters.Len() > 0 {
		h.finish(h.waiters.Front(), siginfo.Bare(0), releasedError{})
	}
	var last bitset.Set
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
func (h *Hold) Pending() bitset.Set {
	mu.Lock()
	defer mu.Unlock()
	if !h.active {
		return bitset.Set{}
	}
	waiting := inKernel(h.set)
	collect()
	return waiting.Union(pending.signals).Intersect(h.set)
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
		mu.Unlock()
		return info, nil
	}
	w := waiterPool.Get().(*waiter)
	defer waiterPool.Put(w)
	place := h.waiters.PushBack(w)
	if h.waiters.Len() == 1 {
		awaited = append(awaited, h)
	}
	mu.Unlock()

	select {
	case <-w.done:
	case <-ctx.Done():
		// A signal that was handed over meanwhile is returned, not dropped.
		mu.Lock()
		if len(w.done) == 0 {
			h.finish(place, siginfo.Bare(0), ctx.Err())
		}
		mu.Unlock()
		<-w.done
	}
	return w.info, w.err
}

// finish ends the wait of the waiter at place.
func (h *Hold) finish(place *list.Element, info siginfo.Info, err error) {
	w := h.waiters.Remove(place).(*waiter)
	if h.waiters.Len() == 0 {
		i := slices.Index(awaited, h)
		awaited = slices.Delete(awaited, i, i+1)
	}
	w.info, w.err = info, err
	w.done <- struct{}{}
}

// next takes a pending signal of set, if there is one.
func next(set bitset.Set) (siginfo.Info, bool) {
	collect()
	// The kernel is asked before a standard signal is given out, so that an
	// instance still on its way merges with this one. Realtime signals that
	// are here already stay there, under the kernel's limit.
	if sig := pending.peek(set); !signals.Realtime().Has(sig) {
		for more := true; more; {
			before := pending.signals
			more = fetch(set.Minus(before.Intersect(signals.Realtime()))) && pending.signals != before
		}
	}
	return pending.take(set)
}

// dispatch hands pending signals to waiters. The backend calls it on news.
func dispatch() {
	mu.Lock()
	defer mu.Unlock()
	collect()
	var none bitset.Set
	for i := 0; i < len(awaited); {
		h := awaited[i]
		if !h.set.Minus(none).Empty() {
			if info, ok := next(h.set); ok {
				h.finish(h.waiters.Front(), info, nil)
				continue
			}
			none = none.Union(h.set)
		}
		i++
	}
}
