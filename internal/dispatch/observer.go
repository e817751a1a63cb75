package dispatch

import (
	"slices"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// An Observer keeps notes of the signals that have their usual effect. The zero value is stopped.
type Observer struct {
	set   signals.Set
	place link[*Observer]
	notes []siginfo.Info // oldest first, and one for each signal at most
}

// Observe starts o, which must be a zero Observer.
func (d *Dispatcher) Observe(o *Observer, set signals.Set) error {
	d.lock()
	defer d.unlock()
	s := &d.store
	s.readRecords() // what has come so far is not for o
	o.set = set
	s.observers.join(&o.place, o, set)
	err := s.observe(set)
	if err != nil {
		s.stop(o)
	}
	return err
}

// Stop ends the noting. The notes that o has can still be taken.
func (d *Dispatcher) Stop(o *Observer) error {
	d.lock()
	defer d.unlock()
	return d.store.stop(o)
}

func (s *store) stop(o *Observer) error {
	if o.place.value == nil {
		return nil
	}
	s.readRecords()
	s.observers.leave(&o.place, o.set)
	return s.observe(signals.Set{})
}

// observe brings the claims up to date with the observers.
func (s *store) observe(anew signals.Set) error {
	next := s.claims
	next.Observed = s.observers.wanted.Set()
	return s.catch(next, anew)
}

// Next takes the oldest note of a signal of set.
func (d *Dispatcher) Next(o *Observer, set signals.Set, info *siginfo.Info) bool {
	d.lock()
	defer d.unlock()
	d.store.readRecords()
	i := o.find(set)
	if i >= 0 {
		*info = o.notes[i]
		o.notes = slices.Delete(o.notes, i, i+1)
	}
	return i >= 0
}

func (o *Observer) find(set signals.Set) int {
	return slices.IndexFunc(o.notes, func(note siginfo.Info) bool { return set.Has(note.Signal) })
}

func (s *store) note(info siginfo.Info) {
	for o := range s.observers.all {
		if o.set.Has(info.Signal) && o.find(signals.One(info.Signal)) < 0 {
			o.notes = append(o.notes, info)
		}
	}
}
