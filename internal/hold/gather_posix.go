//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// next returns the signal of set that a taker would get, or 0, and leaves it in the queue.
func (s *state) next(set signals.Set) syscall.Signal {
	s.readRing()
	// Before a standard signal is taken, an instance in the kernel must merge with it.
	sig := s.pending.next(set)
	if !signals.Realtime().Has(sig) {
		s.refill(set)
		sig = s.pending.next(set)
	}
	for checked := (signals.Set{}); sig != 0; sig = s.pending.next(set) {
		rivals := s.rivals(sig, set).Minus(checked)
		if checked = checked.Union(rivals); rivals.Empty() {
			break
		}
		// To look at every thread for each signal of a flood would take too long.
		switch {
		case !rivals.Meets(signals.Realtime()):
			s.bringIn(rivals, signals.Set{}, watch.Every)
		case s.fullBatches <= 16:
			s.bringIn(rivals, signals.Set{}, watch.Likely)
		default:
			s.refill(rivals)
		}
	}
	if sig != 0 && !signals.Realtime().Has(sig) && kernel.ActionMu.TryLock() {
		handler.Taken(sig)
		kernel.ActionMu.Unlock()
	}
	return sig
}

// rivals returns the signals that would go before sig, or discard it, had they come.
func (s *state) rivals(sig syscall.Signal, set signals.Set) signals.Set {
	if signals.Realtime().Has(sig) {
		return signals.Range(signals.RTMin, sig).Intersect(set).Minus(s.pending.signals)
	}
	return signals.Discards(sig)
}

// gather leaves in the kernel, and returns, the signals of mayLeave that the program blocks
// on this thread: they may be meant for it alone.
func (s *state) gather(set, mayLeave signals.Set) (left signals.Set) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	blocked, _ := masks.Own()
	return s.bringIn(withJobControl(set), blocked.Intersect(mayLeave), watch.Every)
}

func withJobControl(set signals.Set) signals.Set {
	if set.Meets(signals.JobControl()) {
		return set.Union(signals.JobControl())
	}
	return set
}

// bringIn looks for the signals of set in the order that package watch gives. It takes
// none of leave from the kernel, and returns those that are there.
func (s *state) bringIn(set, leave signals.Set, scope watch.Scope) (left signals.Set) {
	set = set.Intersect(s.held.Union(s.counted))
	unsure := s.watcher.Unsure(set, scope)
	collect := func() {
		s.readRing()
		s.refill(set.Minus(leave).Intersect(s.held))
	}
	collect()
	if leave.Meets(set) {
		left, _ = kernel.Sigpending()
		left = left.Intersect(leave)
	}
	// One more of a pending signal changes nothing, but for what it discards.
	s.waitForHandlers(unsure.Minus(left).Minus(s.pending.signals.Minus(signals.JobControl())), scope, collect)
	return left
}

func (s *state) waitForHandlers(unsure signals.Set, scope watch.Scope, collect func()) {
	if unsure.Empty() {
		return
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if counted := unsure.Intersect(s.counted); !counted.Empty() {
		blocked, _ := kernel.Sigprocmask(kernel.Block, signals.Set{})
		kernel.Deliver(counted.Minus(blocked))
	}
	s.watcher.WaitForHandlers(unsure, scope, collect)
	s.readRing()
}

// refill takes from the kernel some of each signal of set. It leaves there, under the
// kernel's limit, the realtime signals that the queue has already.
func (s *state) refill(set signals.Set) {
	for range signals.Cap {
		if !s.dequeue(set.Minus(s.pending.signals.Intersect(signals.Realtime()))) {
			return
		}
	}
}

// drain moves every instance of the signals of set to the queue, unless a flood
// outruns it.
func (s *state) drain(set signals.Set, scope watch.Scope) {
	unsure := s.watcher.Unsure(withJobControl(set).Intersect(s.held.Union(s.counted)), scope)
	collect := func() {
		s.readRing()
		for taken := 0; taken < maxBacklog && s.dequeue(set); {
			taken += max(len(s.batch), 1)
		}
	}
	collect()
	s.waitForHandlers(unsure, scope, collect)
}

// maxBacklog bounds what one call moves from the kernel into memory. Tests lower it.
var maxBacklog = 1 << 20

// dequeue takes one batch from the kernel, and reports whether more may be there.
func (s *state) dequeue(set signals.Set) (more bool) {
	if s.exempt.thread != 0 {
		set = set.Minus(signals.Realtime()) // two takers would reorder them
	}
	if set.Empty() {
		return false
	}
	directed := s.threads.DeliverDirected(set)
	s.batch, more = s.watcher.Dequeue(s.batch[:0], set)
	if more {
		s.fullBatches++
	} else {
		s.readRing() // the kernel's queue has run out, so these left it earlier
		if len(s.batch) > 0 {
			s.fullBatches = 0
		}
	}
	for _, info := range s.batch {
		s.watcher.Received(info.Signal)
		s.pending.add(info)
		if signals.JobControl().Has(info.Signal) {
			handler.Dequeued(info.Signal)
			s.discard()
		}
	}
	return more || directed
}

// readRing moves the handler's records to the queue.
func (s *state) readRing() {
	handler.Read(func(a handler.Arrival) {
		s.watcher.Received(a.Info.Signal)
		s.threads.Recorded(a)
		s.exempt.recorded(a)
		if !a.Merged {
			s.pending.add(a.Info)
		}
	})
	s.exempt.renew()
	if s.held.Meets(signals.JobControl()) {
		s.discard()
	}
}

// discard does what the kernel does when SIGCONT follows a stop signal, or the reverse.
// One that is still in the kernel's queue came last, except on macOS, which discards
// only on one thread.
func (s *state) discard() {
	var inKernel signals.Set
	if s.pending.signals.Meets(signals.JobControl()) && runtime.GOOS != "darwin" {
		inKernel, _ = kernel.Sigpending()
	}
	for sig := range signals.JobControl().All() {
		at := handler.LastArrival(sig)
		if at != s.seen[sig] && s.counted.Has(sig) {
			s.watcher.Received(sig)
		}
		s.seen[sig] = at
		for earlier := range signals.Discards(sig).Intersect(s.pending.signals).All() {
			if inKernel.Has(sig) || int32(at-handler.LastArrival(earlier)) > 0 {
				s.pending.remove(earlier, signals.Set{})
			}
		}
	}
}
