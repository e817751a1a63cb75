package dispatch

import (
	"io/fs"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Hold is one claim on a set of signals. The zero value is released.
type Hold struct {
	set     signals.Set
	active  bool
	waiters list[*Waiter]
	place   link[*Hold] // among those with waiters
	channel *channel
}

type releasedError struct{}

func (releasedError) Error() string        { return "the hold has been released" }
func (releasedError) Is(target error) bool { return target == fs.ErrClosed }

// Begin holds set. It must be called once, on a zero Hold.
func (d *Dispatcher) Begin(h *Hold, set signals.Set) error {
	d.lock()
	defer d.unlock()
	if err := d.store.Hold(set); err != nil {
		return err
	}
	d.holds++
	d.holders.add(set)
	h.set, h.active = set, true
	return nil
}

// Release ends the hold. For blocked, see [Store.Release].
func (d *Dispatcher) Release(h *Hold, blocked signals.Set) error {
	d.lock()
	if !h.active {
		d.unlock()
		return nil
	}
	h.active = false
	for w := range h.waiters.all {
		d.finish(w, releasedError{})
	}
	d.closeChannel(h)
	d.holders.remove(h.set)
	err := d.store.Release(h.set.Minus(d.holders.set), blocked)
	if d.holds--; d.holds == 0 {
		// They need the lock to end, so wait after it is free.
		defer d.reader.stop(d.store.source.Wake)()
		defer d.offerer.stop(func() { notify(d.offerNow) })()
	}
	d.unlock()
	return err
}

// Pending returns the signals of the hold that have been sent and not taken. It takes none
// of leave from the backlog. The caller has seen those of left there.
func (d *Dispatcher) Pending(h *Hold, leave, left signals.Set) signals.Set {
	d.lock()
	defer d.unlock()
	if !h.active {
		return signals.Set{}
	}
	d.store.Gather(h.set.Minus(left), leave, Every)
	d.serve(false)
	return left.Union(d.store.Queued()).Intersect(h.set)
}

// TryWait takes one signal, if one has been sent.
func (d *Dispatcher) TryWait(h *Hold, to Sink) bool {
	d.lock()
	defer d.unlock()
	if !h.active || d.store.take(h.set, true, to) {
		return h.active
	}
	d.store.gatherStragglers(h.set)
	return d.store.Queued().Meets(h.set) && d.store.take(h.set, true, to)
}

// Kept returns the signals that are pending though they are not held.
func (d *Dispatcher) Kept() (kept signals.Set) {
	if d.keepsAny.Load() {
		d.WithStore(func(s *Store) { kept = s.Queued().Minus(s.held) })
	}
	return kept
}

// TakeKept takes one of those, if set has any.
func (d *Dispatcher) TakeKept(set signals.Set, to Sink) (ok bool) {
	if d.keepsAny.Load() {
		d.WithStore(func(s *Store) { ok = s.take(set.Minus(s.held), true, to) })
	}
	return ok
}
