package hold

import (
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// process is the state of all holds.
var process = state{knock: make(chan struct{}, 1), offerNow: make(chan struct{}, 1)}

type state struct {
	// The offerer keeps mu while it waits for a receiver, and gives it up to
	// contenders, who knock.
	mu         sync.Mutex
	contenders atomic.Int32
	knock      chan struct{}

	holds   int
	holders [signals.Cap + 1]int
	held    signals.Set
	pending queue
	source

	awaited  []*Hold // those with parked waiters
	channels []*Hold // those with a channel

	sleeper         *waiter // that sleeps on the source while there is no reader
	reader, offerer goroutine
	offerNow        chan struct{}
}

func (s *state) lock() {
	if !s.mu.TryLock() {
		s.contenders.Add(1)
		notify(s.knock)
		s.mu.Lock()
		s.contenders.Add(-1)
	}
}

// unlock first serves the other takers. A signal that the caller has moved from the
// kernel to the queue is no news to the reader.
func (s *state) unlock() {
	s.serveWaiters(signals.Set{})
	if slices.ContainsFunc(s.channels, s.hasPending) {
		notify(s.offerNow)
	}
	s.findReader()
	s.mu.Unlock()
}

func (s *state) hasPending(h *Hold) bool { return s.pending.signals.Meets(h.set) }

func notify(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// A Hold is one claim on a set of signals. The zero value is released.
type Hold struct {
	set     signals.Set
	active  bool
	waiters waiters
	channel *channel // a pointer, so that a Hold is comparable
}

type releasedError struct{}

func (releasedError) Error() string        { return "the hold has been released" }
func (releasedError) Is(target error) bool { return target == fs.ErrClosed }

// Begin holds set. It must be called once, on a zero Hold.
func (h *Hold) Begin(set signals.Set) error {
	s := &process
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	s.lock()
	defer s.unlock()
	if err := s.begin(set); err != nil {
		s.end(s.held.Minus(s.claimed()))
		return err
	}
	for sig := range set.All() {
		s.holders[sig]++
	}
	s.holds++
	h.set, h.active = set, true
	return nil
}

// claimed returns the signals that some hold has.
func (s *state) claimed() (set signals.Set) {
	for sig := range s.held.All() {
		if s.holders[sig] > 0 {
			set = set.With(sig)
		}
	}
	return set
}

// Release ends the hold.
func (h *Hold) Release() error {
	s := &process
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	s.lock()
	if !h.active {
		s.unlock()
		return nil
	}
	h.active = false
	for h.waiters.first != nil {
		s.finish(h, h.waiters.first, siginfo.Bare(0), releasedError{})
	}
	s.closeChannel(h)
	for sig := range h.set.All() {
		s.holders[sig]--
	}
	err := s.end(s.held.Minus(s.claimed()))
	if s.holds--; s.holds == 0 {
		// No hold can begin, and start them anew, until ActionMu is free.
		defer s.reader.stop(s.wake)()
		defer s.offerer.stop(func() { notify(s.offerNow) })()
	}
	s.unlock()
	return err
}

// Pending returns the signals of the hold that have arrived.
func (h *Hold) Pending() signals.Set {
	s := &process
	s.lock()
	defer s.unlock()
	if !h.active {
		return signals.Set{}
	}
	left := s.gather(h.set, signals.All())
	s.serveWaiters(signals.Set{})
	return left.Union(s.pending.signals).Intersect(h.set)
}

// TryWait takes one signal, if one has been sent.
func (h *Hold) TryWait() (siginfo.Info, bool) {
	s := &process
	s.lock()
	defer s.unlock()
	if !h.active {
		return siginfo.Bare(0), false
	}
	if info, ok := s.take(h.set); ok {
		return info, true
	}
	s.gather(h.set, signals.Set{})
	return s.take(h.set)
}

// PutBack makes a signal that Wait returned the next of its number again.
func (h *Hold) PutBack(info siginfo.Info) {
	process.lock()
	defer process.unlock()
	process.pending.addFirst(info)
}

// take removes the next signal of set from the queue.
func (s *state) take(set signals.Set) (siginfo.Info, bool) {
	sig := s.next(set)
	if sig == 0 {
		return siginfo.Bare(0), false
	}
	info := s.pending.oldest(sig)
	s.remove(sig, set)
	return info, true
}

// remove refills an emptied line for the sake of channels. What waits in the kernel
// has been news once, and is not again.
func (s *state) remove(sig syscall.Signal, set signals.Set) {
	s.pending.remove(sig, set)
	if len(s.channels) > 0 && signals.Realtime().Minus(s.pending.signals).Has(sig) {
		s.next(signals.One(sig))
	}
}
