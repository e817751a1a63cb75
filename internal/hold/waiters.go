package hold

import (
	"context"
	"slices"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Wait takes one signal.
func (h *Hold) Wait(ctx context.Context) (info siginfo.Info, _ error) {
	if err := ctx.Err(); err != nil {
		return siginfo.Bare(0), err
	}
	s := &process
	s.lock()
	if !h.active {
		s.unlock()
		return siginfo.Bare(0), releasedError{}
	}
	if sig := s.next(h.set); sig != 0 { // as take does, with fewer copies for a flood
		info = s.pending.oldest(sig)
		s.remove(sig, h.set)
		s.unlock()
		return info, nil
	}
	if h.waiters.first == nil {
		s.awaited = append(s.awaited, h)
	}
	w := h.waiters.add()
	if ctx.Done() != nil {
		defer context.AfterFunc(ctx, func() {
			// A signal that was handed over meanwhile is returned, not dropped.
			s.lock()
			defer s.unlock()
			if !w.finished {
				s.finish(h, w, siginfo.Bare(0), ctx.Err())
			}
		})()
	}
	s.sleepAlone(h, w)
	s.unlock()
	w.done.Wait()
	return w.info, w.err
}

// finish ends the wait of w.
func (s *state) finish(h *Hold, w *waiter, info siginfo.Info, err error) {
	if h.waiters.remove(w); h.waiters.first == nil {
		i := slices.Index(s.awaited, h)
		s.awaited = slices.Delete(s.awaited, i, i+1)
	}
	w.info, w.err, w.finished = info, err, true
	w.done.Open()
	if w == s.sleeper {
		s.wake()
	}
}

// serveWaiters gives parked waiters what is in the queue, and what the source has of
// the signals of news.
func (s *state) serveWaiters(news signals.Set) {
	for i := 0; i < len(s.awaited); i++ {
		h, before := s.awaited[i], s.pending.signals
		if !h.set.Meets(news.Union(before)) {
			continue
		}
		if info, ok := s.take(h.set); ok {
			s.finish(h, h.waiters.first, info, nil)
			news = news.Union(signals.Realtime().Intersect(signals.One(info.Signal)))
			i--
		} else {
			news = news.Minus(h.set)
		}
		if !s.pending.signals.Minus(before).Empty() {
			i = -1 // the source has brought in something for others
		}
	}
}

// A waiter is a parked call of Wait.
type waiter struct {
	info       siginfo.Info
	err        error
	finished   bool
	done       *bubble.Gate
	prev, next *waiter
}

// waiters is a list, oldest first, that any of thousands can leave at once.
type waiters struct{ first, last *waiter }

func (l *waiters) add() *waiter {
	w := &waiter{done: bubble.NewGate(), prev: l.last}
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
