package dispatch

import "github.com/go-sigmask/sigmask/internal/signals"

// BeginFork lets this locked thread have exactly mask, for a child to inherit. Until
// [Dispatcher.EndFork] the handler blocks nothing on it, so it takes the whole backlog of the
// realtime signals that mask lets in. One thread may do so at a time.
func (d *Dispatcher) BeginFork(mask signals.Set) {
	d.lock()
	defer d.unlock()
	d.store.forkTakes = signals.Realtime().Minus(mask)
	d.store.forking.Store(true)
	d.store.source.Exempt(true)
}

// ForkMayGoOn is for a forking thread on which the handler has blocked a signal after all. It
// makes room for more records, and reports false once the thread has taken too many.
func (d *Dispatcher) ForkMayGoOn() bool {
	d.lock()
	defer d.unlock()
	d.store.readRecords()
	return d.store.source.ExemptionLasts()
}

// EndFork comes when the thread has its old mask again.
func (d *Dispatcher) EndFork() {
	d.store.forking.Store(false)
	d.lock()
	defer d.unlock()
	d.store.source.Exempt(false)
}

// leaveToFork returns the signals of set whose backlog a read must leave to the forking
// thread, since two takers would reorder them, and whether that backlog has more. It waits
// until the thread has taken some, so a read finds as much as it would have by itself.
func (s *store) leaveToFork(set signals.Set) (theirs signals.Set, more bool) {
	for theirs = set.Intersect(s.forkTakes); !theirs.Empty() && s.forking.Load(); {
		switch s.source.AwaitExempt(theirs) {
		case TookAll:
			return theirs, false
		case TookSome:
			return theirs, true
		case Stuck:
			return signals.Set{}, false
		}
	}
	return signals.Set{}, false
}
