package signals

import "syscall"

// A Tally is the union of sets that come and go.
type Tally struct {
	set    Set
	counts [Cap + 1]int32
}

// Set returns that union.
func (t *Tally) Set() Set { return t.set }

// Count returns how many of the sets have sig.
func (t *Tally) Count(sig syscall.Signal) int { return int(t.counts[sig]) }

// Add counts set in.
func (t *Tally) Add(set Set) {
	for sig := range set.All() {
		t.counts[sig]++
	}
	t.set = t.set.Union(set)
}

// Remove undoes an Add, and returns the signals that have left the union.
func (t *Tally) Remove(set Set) (gone Set) {
	for sig := range set.All() {
		if t.counts[sig]--; t.counts[sig] == 0 {
			gone = gone.With(sig)
		}
	}
	t.set = t.set.Minus(gone)
	return gone
}
