package hold

import (
	"errors"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold/console"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// source is the console control handler.
type source struct{ handler console.Handler }

func (s *state) begin(set signals.Set) error {
	if err := s.handler.Hold(set); err != nil {
		return err
	}
	s.held = s.held.Union(set)
	return nil
}

// end leaves the handler of a SIGTERM that was taken waiting, so that the program has
// all the time that Windows grants. One that is pending goes first, since no other
// event gets past it.
func (s *state) end(set signals.Set) (err error) {
	s.handler.Release(set, s.pending.add)
	s.held = s.held.Minus(set)
	for _, sig := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
		if info, ok := s.take(set.Intersect(signals.One(sig))); ok {
			err = errors.Join(err, s.handler.HandOn(info))
		}
	}
	return err
}

func (s *state) next(set signals.Set) syscall.Signal {
	s.poll()
	return s.pending.next(set)
}

// gather cannot wait for an event that is on its way: nothing tells of one before its
// thread calls the handler.
func (s *state) gather(_, _ signals.Set) (left signals.Set) {
	s.poll()
	return left
}

func (s *state) poll()             { s.handler.Read(s.pending.add) }
func (s *source) sleep()           { s.handler.Sleep() }
func (s *source) wake()            { s.handler.Wake() }
func needsReader(signals.Set) bool { return false }
