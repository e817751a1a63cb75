package dispatch

import (
	"errors"
	"runtime"
	"sync/atomic"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// A store is what is caught and pending: the queue, and the source behind it. It knows
// nothing of goroutines, and has no lock. This file changes what is caught, read.go fills the
// queue, and take.go, handon.go and putback.go empty it.
type store struct {
	source Source
	claims Claims
	queue  queue
	copied copies

	// The source announces a backlog once, so each announcement marks every signal unread,
	// and only a read that finds the end of a signal's backlog clears its mark.
	unread      signals.Set
	fullBatches int // how many reads in a row have not found that end

	// What a forking thread is taking from the backlog. That thread clears forking without
	// the lock, since whoever has the lock may be waiting for it.
	forkTakes signals.Set
	forking   atomic.Bool

	observers group[*Observer]
}

// catch makes next the claims. For anew, see [Source.Catch].
func (s *store) catch(next Claims, anew signals.Set) error {
	s.claims = next
	return s.source.Catch(next, anew)
}

// claim makes next the claims, which has more. After an error they are as before.
func (s *store) claim(next Claims, anew signals.Set) error {
	if err := s.source.Open(); err != nil {
		return err
	}
	before := s.claims
	if err := s.catch(next, anew); err != nil {
		s.release(before)
		return err
	}
	s.queue.kept = s.queue.kept.Minus(next.Held)
	return nil
}

// hold holds set as well.
func (s *store) hold(set signals.Set) error {
	next := s.claims
	next.Held = next.Held.Union(set)
	return s.claim(next, set)
}

// release makes next the claims, which has fewer. It hands on what is pending and no longer
// caught, with all that has been sent of it.
func (s *store) release(next Claims) error {
	if next == s.claims {
		return nil
	}
	set := s.claims.Caught().Minus(next.Caught())
	if set.Empty() {
		return s.catch(next, signals.Set{})
	}
	return s.letGo(set, next)
}

// letGo makes next the claims, and hands on set. It does so on another thread if the mask of
// this one would keep a signal from being raised.
func (s *store) letGo(set signals.Set, next Claims) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if blocked := s.source.Blocked(); !blocked.Meets(set) {
		return s.letGoHere(set, blocked, next)
	}
	return s.source.Elsewhere(func(blocked signals.Set) error { return s.letGoHere(set, blocked, next) })
}

func (s *store) letGoHere(set, blocked signals.Set, next Claims) error {
	s.readBeforeRelease(set.Minus(blocked))
	return errors.Join(s.catch(next, signals.Set{}), s.handOn(set, blocked))
}

// readBeforeRelease queues what has been sent of set.
func (s *store) readBeforeRelease(set signals.Set) {
	// A realtime signal can have a backlog, and any thread may be taking from it. A standard
	// one can only have been sent just now.
	realtime := set.Intersect(signals.Realtime())
	if !realtime.Empty() || !s.source.Unsure(withJobControl(set), Likely).Empty() {
		s.readAll(set, Likely)
	}
	if s.queue.signals.Meets(realtime) {
		s.readAll(set, Every)
	}
}

// unguard is release for the end of a section. That promises nothing of a standard signal that
// is on its way, so unless one is pending it needs no system call.
func (s *store) unguard(next Claims) error {
	set := s.claims.Caught().Minus(next.Caught())
	if s.readRecords(); set.Meets(s.queue.signals.Union(signals.Realtime())) {
		return s.letGo(set, next)
	}
	err := s.catch(next, signals.Set{})
	if s.readRecords(); !s.queue.signals.Meets(set) {
		return err
	}
	return errors.Join(err, s.letGo(set, next))
}
