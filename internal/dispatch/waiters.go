package dispatch

import (
	"context"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// A Waiter is a call of Wait, or a context, that has found nothing pending.
type Waiter struct {
	hold  *Hold
	group *group[*Hold] // the dispatcher's contexts or awaited
	place link[*Waiter] // in the hold's waiters, while it is parked

	finished bool
	done     bubble.Gate
	info     siginfo.Info
	err      error
	verdict  *verdict
}

// A verdict is whether a signal has ended any of the contexts that were told of it.
type verdict struct {
	undecided int
	used      bool
}

func (d *Dispatcher) newWaiter(h *Hold, g *group[*Hold]) *Waiter {
	w := &Waiter{hold: h, group: g}
	d.home.Shut(&w.done)
	return w
}

// Wait takes one signal.
func (d *Dispatcher) Wait(ctx context.Context, h *Hold, to Sink) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	d.lock()
	ok := h.active && d.store.take(h.set, true, to)
	d.unlock()
	if ok {
		return nil
	}
	w := d.newWaiter(h, &d.awaited)
	switch d.block(ctx, w); w.err {
	case nil:
		to(&w.info)
	case context.Canceled:
		return ctx.Err()
	}
	return w.err
}

// Expect enlists a context for the signals of h, which has no other taker. The contexts that
// want a signal count as one taker. The caller follows it with [Dispatcher.Await].
func (d *Dispatcher) Expect(h *Hold) *Waiter {
	w := d.newWaiter(h, &d.contexts)
	d.lock()
	defer d.unlock()
	d.store.markUnread(h.set)
	d.park(w)
	d.expected++
	return w
}

// Await returns once ctx has ended. If a signal comes first it calls end, which reports
// whether the signal is what has ended ctx. One that ends no context is pending again, so
// the hold must last until Await returns.
func (d *Dispatcher) Await(ctx context.Context, w *Waiter, end func(siginfo.Info) bool) {
	if d.block(ctx, w); w.verdict == nil {
		return
	}
	used := end(w.info)
	d.lock()
	defer d.unlock()
	c := w.verdict
	if c.undecided, c.used = c.undecided-1, c.used || used; c.undecided == 0 && !c.used {
		d.store.queue.addFirst(w.info)
	}
}

// block returns once w has a signal or an error.
func (d *Dispatcher) block(ctx context.Context, w *Waiter) {
	// This runs the caller's code, which may block or panic, so it comes before the lock.
	if ctx.Done() != nil {
		defer context.AfterFunc(ctx, func() {
			d.lock()
			defer d.unlock()
			d.finish(w, context.Canceled)
		})()
	}
	d.lock()
	if w.group == &d.contexts {
		d.expected--
	} else {
		d.park(w)
	}
	d.sleepAlone(w)
	d.unlock()
	w.done.Wait()
}

func (d *Dispatcher) park(w *Waiter) {
	h := w.hold
	if w.finished || !h.active {
		d.finish(w, releasedError{})
		return
	}
	if h.waiters.first == nil {
		w.group.join(&h.place, h, h.set)
	}
	h.waiters.add(&w.place, w)
	d.parked++
}

// finish ends the wait of w, unless it has ended already.
func (d *Dispatcher) finish(w *Waiter, err error) {
	if w.finished {
		return
	}
	if h := w.hold; w.place.value != nil {
		d.parked--
		if h.waiters.remove(&w.place); h.waiters.first == nil {
			w.group.leave(&h.place, h.set)
		}
	}
	w.err, w.finished = err, true
	w.done.Open()
	if w == d.sleeper {
		d.store.source.Wake()
	}
}

// serveWaiters gives signals to those who are parked, until none of them can have one.
func (d *Dispatcher) serveWaiters(look bool) {
	for {
		wanted := d.contexts.wanted.Set().Union(d.awaited.wanted.Set())
		if !d.store.mayHave(wanted) || !d.store.take(wanted, look, d.give) {
			return
		}
	}
}

// give tells all the contexts that want a signal. They go first, as each takes only one.
// If there are none, the oldest waiter of the first hold that has the signal gets it.
func (d *Dispatcher) give(info *siginfo.Info) {
	holds, shared := &d.awaited, (*verdict)(nil)
	if d.contexts.wanted.Set().Has(info.Signal) {
		holds, shared = &d.contexts, new(verdict)
	}
	for h := range holds.all {
		if !h.set.Has(info.Signal) {
			continue
		}
		w := h.waiters.first.value
		w.info, w.verdict = *info, shared
		if d.finish(w, nil); shared == nil {
			return
		}
		shared.undecided++
	}
}
