package dispatch

import (
	"errors"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// An Exec replaces the program, and hands over what the holds have. A caught signal that
// is in neither Pass nor Drop is released.
type Exec struct {
	Pass    signals.Set // to stay pending in the new program, whether or not it is held
	Drop    signals.Set // to be ignored there
	Default signals.Set // not to stay ignored there

	Check func() error // whether Call is likely to work
	Call  func() error // the system call
}

// Exec returns only if it has failed. All is then caught and pending as before, but for what
// it has handed on.
func (d *Dispatcher) Exec(e Exec) error {
	d.lock()
	defer d.unlock()
	s := &d.store
	before := s.claims
	err := s.claimForExec(e)
	if err == nil {
		err = s.exec(s.claims.Caught().Minus(e.Drop), e.Call)
	}
	if !before.Caught().Empty() {
		both := before
		both.Held = both.Held.Union(s.claims.Held)
		err = errors.Join(err, s.claim(both, before.Caught()))
	}
	return errors.Join(err, s.release(before))
}

// claimForExec leaves caught what is to stay pending or to be dropped, and releases the rest.
func (s *store) claimForExec(e Exec) error {
	caught := s.claims.Caught()
	released := caught.Minus(e.Pass).Minus(e.Drop)
	// The new program inherits SIG_IGN, unless that would discard something.
	for sig := range s.source.Ignoring(caught.Intersect(e.Pass).Minus(e.Default)).All() {
		if s.readAll(signals.One(sig), Every); !s.queue.signals.Has(sig) {
			released = released.With(sig)
		}
	}
	if s.readAll(caught.Minus(e.Pass), Every); s.queue.signals.Meets(released) {
		if err := e.Check(); err != nil {
			return err
		}
	}
	next := s.claims
	next.Held, next.Guarded = next.Held.Minus(released), next.Guarded.Minus(released)
	if err := s.release(next); err != nil {
		return err
	}
	pass := e.Pass.Minus(s.source.Ignoring(e.Pass.Minus(e.Default).Minus(next.Caught())))
	if pass.Empty() {
		return nil
	}
	return s.hold(pass)
}

// exec makes the call with all that is pending of set in the backlog, the only place where it
// survives. If the call fails, it is all queued again, in order.
func (s *store) exec(set signals.Set, call func() error) (err error) {
	s.readBeforeNewThreads(set)
	if err := s.source.BeginExec(set); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.source.EndExec()) }()
	if set.Empty() {
		return call()
	}
	defer s.takeBack()
	confine := func(sent signals.Set) { err = errors.Join(err, s.source.Confine(sent)) }
	confine(signals.Set{})
	s.readSent(set, set, Every)
	if e := s.putBack(set, confine); e != nil || err != nil {
		return errors.Join(e, err)
	}
	// Nobody will read the records from here on.
	s.source.Resend(true)
	defer s.source.Resend(false)
	if s.readRecords(); s.queue.signals.Meets(set) {
		if e := s.putBack(set, confine); e != nil || err != nil {
			return errors.Join(e, err)
		}
	}
	return call()
}

// readBeforeNewThreads empties the backlog of the realtime signals of set that a new thread
// would not block. Each such thread takes a value, and may record it out of turn.
func (s *store) readBeforeNewThreads(set signals.Set) {
	if set = set.Intersect(signals.Realtime()); set.Empty() {
		return
	}
	s.source.Elsewhere(func(blocked signals.Set) error { set = set.Minus(blocked); return nil })
	if !set.Empty() {
		s.readAll(set, Every)
	}
}
