package dispatch

import "github.com/go-sigmask/sigmask/internal/signals"

// A list is kept oldest first. Any of thousands can leave it at once.
type list[T comparable] struct{ first, last *link[T] }

// A link is a value's place in a list.
type link[T comparable] struct {
	value      T
	prev, next *link[T]
}

func (l *list[T]) add(at *link[T], value T) {
	*at = link[T]{value: value, prev: l.last}
	if l.last == nil {
		l.first = at
	} else {
		l.last.next = at
	}
	l.last = at
}

func (l *list[T]) remove(at *link[T]) {
	if at.prev == nil {
		l.first = at.next
	} else {
		at.prev.next = at.next
	}
	if at.next == nil {
		l.last = at.prev
	} else {
		at.next.prev = at.prev
	}
	*at = link[T]{}
}

// all lets the loop's body remove the value that it was given.
func (l *list[T]) all(yield func(T) bool) {
	for at := l.first; at != nil; {
		value := at.value
		if at = at.next; !yield(value) {
			return
		}
	}
}

// A tally is the union of sets that come and go.
type tally struct {
	set    signals.Set
	counts [signals.Cap + 1]int32
}

func (t *tally) add(set signals.Set) {
	for sig := range set.All() {
		t.counts[sig]++
	}
	t.set = t.set.Union(set)
}

func (t *tally) remove(set signals.Set) {
	for sig := range set.All() {
		if t.counts[sig]--; t.counts[sig] == 0 {
			t.set = t.set.Without(sig)
		}
	}
}

// A group is a list whose members each want a set of signals.
type group[T comparable] struct {
	list[T]
	wanted tally
}

func (g *group[T]) join(at *link[T], member T, set signals.Set) {
	g.add(at, member)
	g.wanted.add(set)
}

func (g *group[T]) leave(at *link[T], set signals.Set) {
	g.remove(at)
	g.wanted.remove(set)
}
