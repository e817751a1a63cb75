//go:build linux || freebsd || openbsd || darwin

package source

import (
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

func (s *System) Read(backlog signals.Set) (held, noted []siginfo.Info, more bool) {
	var directed bool
	if s.batch = s.batch[:0]; !backlog.Empty() {
		directed = s.threads.DeliverDirected(backlog)
		s.batch, more = s.watcher.Dequeue(s.batch, backlog)
	}
	if !more {
		s.readRing() // the kernel's queue has run out, so what the ring has left it earlier
	}
	for i := range s.batch {
		sig := s.batch[i].Signal
		s.watcher.Received(sig)
		if !signals.IsRealtime(sig) && signals.JobControl().Has(sig) { // the cheaper test first
			handler.Dequeued(sig)
		}
	}
	if s.lookDue.Load() && s.claims.Caught().Meets(masks.Blockable()) {
		s.findDirected()
	}
	held, noted = append(s.arrived, s.batch...), s.noted
	s.arrived, s.noted = held[:0], s.noted[:0]
	if cap(held) > 256 {
		s.arrived = nil
	}
	// FreeBSD puts a thread to sleep once its use of the terminal has sent the signal. If
	// another thread has taken that, nothing else would wake it.
	if runtime.GOOS == "freebsd" && slices.ContainsFunc(held, func(info siginfo.Info) bool { return info.FromTerminal }) {
		s.threads.InterruptAll()
	}
	return held, noted, more || directed
}

// Overflows asks the kernel for its limit only when that may matter.
func (s *System) Overflows(n int) bool {
	const few = 1 << 16 // far above FreeBSD's usual limit
	return n > few && (n > maxTaken || n > queueLimit())
}

func (s *System) readRing() {
	handler.Read(func(a handler.Arrival) {
		if a.Noted {
			s.noted = append(s.noted, a.Info)
			return
		}
		s.watcher.Received(a.Info.Signal)
		s.threads.Recorded(a)
		if a.BlockedOn != 0 {
			s.lookDue.Store(true)
		}
		s.exempt.recorded(a)
		if !a.Merged {
			s.arrived = append(s.arrived, a.Info)
		}
	})
	s.exempt.renew()
	if !s.claims.Caught().Meets(signals.JobControl()) {
		return
	}
	// A stamped signal leaves no record, only the time of its arrival.
	for sig := range signals.JobControl().All() {
		at := handler.LastArrival(sig)
		if at != s.seen[sig] && s.stamped.Has(sig) {
			s.watcher.Received(sig)
		}
		s.seen[sig] = at
	}
}

// findDirected keeps the timer of [masks.Threads.FindDirected] going. In a bubble that would
// run on fake time, so it is left to the reader, which runs while such a signal is held.
func (s *System) findDirected() {
	if bubble.Inside() {
		s.Wake()
		return
	}
	s.lookDue.Store(false)
	switch after := s.threads.FindDirected(); {
	case after > 0 && s.look == nil:
		s.look = time.AfterFunc(after, s.Wake)
	case after > 0:
		s.look.Reset(after)
	}
}

func (s *System) Unsure(set signals.Set, scope dispatch.Scope) signals.Set {
	if set = set.Intersect(watched(s.claims, s.stamped)); set.Empty() {
		return set
	}
	unsure := s.watcher.Unsure(set, scope)
	if s.exempt.thread != 0 { // it may be taking a signal that was sent long ago
		unsure = unsure.Union(set.Intersect(signals.Realtime()))
	}
	return unsure
}

func (s *System) Await(unsure signals.Set, scope dispatch.Scope) signals.Set {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	// Read does not dequeue a stamped signal, as it must have its effect. So let it in here.
	if stamped := unsure.Intersect(s.stamped); !stamped.Empty() {
		blocked, _ := kernel.Sigprocmask(kernel.Block, signals.Set{})
		kernel.Deliver(stamped.Minus(blocked))
	}
	return s.watcher.WaitForHandlers(unsure, scope)
}

// Later counts what is still in the kernel's queue as the latest, since the kernel discards
// its opposite there. macOS does so only on one thread.
func (s *System) Later(sig syscall.Signal) (later signals.Set) {
	if runtime.GOOS != "darwin" {
		later, _ = kernel.Sigpending()
	}
	for other := range signals.JobControl().All() {
		if int32(handler.LastArrival(other)-handler.LastArrival(sig)) > 0 {
			later = later.With(other)
		}
	}
	return later
}

func (s *System) Sleep() {
	handler.Sleep(s.watcher.Sleep)
	s.lookDue.Store(true)
}

func (s *System) Wake() { s.watcher.Wake() }
