package hold

import "github.com/go-sigmask/sigmask/internal/kernel/siginfo"

// A waiter is a parked call of Wait.
type waiter struct {
	info       siginfo.Info
	err        error
	done       chan struct{}
	prev, next *waiter
}

// waiters is a list, oldest first, that any of thousands can leave at once.
type waiters struct{ first, last *waiter }

func (l *waiters) add() *waiter {
	w := &waiter{done: make(chan struct{}, 1), prev: l.last}
	if l.last == nil {
		l.first = w
	} else {
		l.last.next = w
	}
	l.last = w
	return w
}

func (l *waiters) remove(w *waiter) {
	if w.prev == nil {
		l.first = w.next
	} else {
		w.prev.next = w.next
	}
	if w.next == nil {
		l.last = w.prev
	} else {
		w.next.prev = w.prev
	}
}
