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

// A group is a list whose members each want a set of signals.
type group[T comparable] struct {
	list[T]
	wanted signals.Tally
}

func (g *group[T]) join(at *link[T], member T, set signals.Set) {
	g.add(at, member)
	g.wanted.Add(set)
}

func (g *group[T]) leave(at *link[T], set signals.Set) {
	g.remove(at)
	g.wanted.Remove(set)
}
