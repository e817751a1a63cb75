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
	if err := d.store.hold(set); err != nil {
		return err
	}
	d.holds++
	d.holders.Add(set)
	h.set, h.active = set, true
	return nil
}

// Release ends the hold, and hands on what is pending and no longer caught.
func (d *Dispatcher) Release(h *Hold) error {
	d.lock()
	defer d.unlockAndRetire()
	if !h.active {
		return nil
	}
	h.active = false
	for w := range h.waiters.all {
		d.finish(w, releasedError{})
	}
	d.closeChannel(h)
	d.holds--
	d.holders.Remove(h.set)
	next := d.store.claims
	next.Held = d.holders.Set()
	return d.store.release(next)
}

// Pending returns the signals of the hold that have been sent and not taken. It takes none
// of leave from the backlog. The caller has seen those of left there.
func (d *Dispatcher) Pending(h *Hold, leave, left signals.Set) signals.Set {
	d.lock()
	defer d.unlock()
	if !h.active {
		return signals.Set{}
	}
	d.store.readSent(h.set.Minus(left), leave, Every)
	d.serve(false)
	return left.Union(d.store.queue.signals).Intersect(h.set)
}

// TryWait takes one signal, if one has been sent.
func (d *Dispatcher) TryWait(h *Hold, to Sink) bool {
	d.lock()
	defer d.unlock()
	if !h.active || d.store.take(h.set, true, to) {
		return h.active
	}
	// That has read the backlog, so only a signal that is on its way calls for more.
	if d.store.source.Unsure(h.set, Every).Empty() {
		d.store.readRecords()
	} else {
		d.store.readSent(h.set, signals.Set{}, Every)
	}
	return d.store.queue.signals.Meets(h.set) && d.store.take(h.set, true, to)
}

// Kept returns the signals that are pending because they could not be handed on.
func (d *Dispatcher) Kept() (kept signals.Set) {
	if !d.keepsAny.Load() {
		return kept
	}
	d.lock()
	defer d.unlock()
	return d.store.queue.kept
}

// TakeKept takes one of those, if set has any.
func (d *Dispatcher) TakeKept(set signals.Set, to Sink) bool {
	d.lock()
	defer d.unlock()
	return d.store.take(set.Intersect(d.store.queue.kept), true, to)
}
