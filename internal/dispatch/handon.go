package dispatch

import (
	"errors"
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// handOn gives up what is pending of set, which is no longer caught. It is raised on this
// thread, unless it is one of blocked: those go back to the backlog. What is left is kept.
func (s *store) handOn(set, blocked signals.Set) (err error) {
	if s.readRecords(); !s.queue.signals.Meets(set) {
		return nil
	}
	// Another try for a stuck line would only move more of a flood into memory.
	for sig := range set.Intersect(blocked).Intersect(s.queue.signals).Minus(s.queue.stuck).All() {
		if e := s.putBack(signals.One(sig), func(signals.Set) {}); errors.Is(e, syscall.EAGAIN) {
			s.queue.stuck = s.queue.stuck.With(sig)
		} else {
			err = errors.Join(err, e)
		}
		s.copied = copies{}
	}
	err = errors.Join(err, s.raise(set.Minus(blocked)))
	s.queue.kept = s.queue.kept.Union(s.queue.signals.Intersect(set))
	return err
}

func (s *store) raise(set signals.Set) error {
	// The terminal sends nothing to a process that really blocks the signal.
	list := slices.DeleteFunc(s.queue.takeAll(set), func(info siginfo.Info) bool { return info.FromTerminal })
	heard, err := s.source.Raise(list)
	for _, info := range list {
		if heard.Has(info.Signal) {
			s.note(info) // ahead of the handler's note, whose sender is this process
		} else if err != nil {
			s.queue.add(info)
		}
	}
	return err
}
