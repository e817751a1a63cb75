package dispatch

import "github.com/go-sigmask/sigmask/internal/signals"

// Guard is for a section that begins. It catches set until [Dispatcher.Unguard], but for the
// signals that are ignored. For anew, which is part of set, see [Source.Catch].
func (d *Dispatcher) Guard(set, anew signals.Set) error {
	d.lock()
	defer d.unlock()
	next := d.store.claims
	next.Guarded = next.Guarded.Union(set)
	return d.store.claim(next, anew)
}

// Unguard is for signals that no section has any more. It hands on those that are not held.
func (d *Dispatcher) Unguard(set signals.Set) error {
	d.lock()
	defer d.unlockAndRetire()
	next := d.store.claims
	next.Guarded = next.Guarded.Minus(set)
	return d.store.unguard(next)
}

// Waiting returns the signals that have arrived, and that Unguard would hand on.
func (d *Dispatcher) Waiting() signals.Set {
	d.lock()
	defer d.unlock()
	s := &d.store
	s.readRecords()
	return s.queue.signals.Minus(s.claims.Held).Minus(s.queue.kept)
}
