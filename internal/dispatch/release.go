package dispatch

import (
	"errors"
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Release stops holding set, and hands on what is pending. It is raised on this thread,
// unless it is one of blocked: those go back to the kernel's backlog, or else are kept.
func (s *Store) Release(set, blocked signals.Set) error {
	if set.Empty() {
		return nil
	}
	// A realtime signal is blocked on each thread that it has reached, so it can have an old
	// backlog, which goes to the unlikely threads. For any other, a recent send is all to fear.
	open := set.Minus(blocked)
	realtime := open.Intersect(signals.Realtime())
	if !realtime.Empty() || !s.source.Unsure(withJobControl(open), Likely).Empty() {
		s.Drain(open, Likely)
	}
	if s.queue.signals.Meets(realtime) {
		s.Drain(open, Every)
	}
	s.held = s.held.Minus(set)
	err := s.catch(signals.Set{})
	if s.Poll(); !s.queue.signals.Meets(set) {
		return err
	}
	// Another try for a stuck line would only move more of a flood into memory.
	for sig := range set.Intersect(blocked).Intersect(s.queue.signals).Minus(s.queue.stuck).All() {
		if e := s.PutBack(signals.One(sig), func(signals.Set) {}); errors.Is(e, syscall.EAGAIN) {
			s.queue.stuck = s.queue.stuck.With(sig)
		} else {
			err = errors.Join(err, e)
		}
		s.lent = loan{}
	}
	return errors.Join(err, s.raise(open))
}

func (s *Store) raise(set signals.Set) error {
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

// A loan is signals that have been put back in the kernel's backlog.
type loan struct {
	set       signals.Set
	originals []siginfo.Info
	Receipt
}

// PutBack moves the queued signals of set to the kernel's backlog, ahead of what that has
// of them, and then calls rest. If they do not all fit, they are all queued again.
//
// The backlog has no way in at the front, so PutBack empties it first. It starts over, for
// a while, if a sender gets in between or a thread takes one out again.
func (s *Store) PutBack(set signals.Set, rest func(sent signals.Set)) error {
	const budget, leastCost = 250_000, 1000 // in signals: about half a second
	for spent := 0; ; {
		s.TakeBack()
		s.Drain(s.queue.signals.Intersect(set), Every)
		sent := s.queue.signals.Intersect(set)
		list := s.queue.takeAll(sent)
		receipt, err := s.source.PutBack(list)
		if s.lent = (loan{sent, list, receipt}); err != nil {
			s.TakeBack()
			return err
		}
		if spent += max(len(list), leastCost); receipt.Overtaken && spent < budget {
			continue
		}
		rest(sent)
		if s.Poll(); !s.queue.signals.Meets(set) || spent >= budget {
			return nil
		}
	}
}

// TakeBack undoes PutBack. The originals are queued in place of their copies, ahead of what
// has come since. A copy that is missing has had a taker, or will come by itself.
func (s *Store) TakeBack() {
	lent := s.lent
	if s.lent = (loan{}); lent.set.Empty() {
		return
	}
	s.Drain(lent.set, Every)
	back := s.queue.takeAll(lent.set)

	found, ours := make(map[likeness]int), make(map[likeness]int)
	for _, info := range back {
		found[like(info)]++
	}
	for i, info := range lent.originals {
		if i < len(lent.Copies) {
			if l := like(lent.Copies[i]); ours[l] < found[l] {
				ours[l]++
			} else if inDoubt := lent.LastInDoubt && i == len(lent.Copies)-1; !inDoubt {
				continue
			}
		}
		s.queue.add(info)
	}
	for _, info := range back {
		if ours[like(info)]--; ours[like(info)] < 0 {
			s.queue.add(info)
		}
	}
}

// A likeness is what a copy is known by. Instances that share one can stand in for each other.
type likeness struct {
	sig        syscall.Signal
	pid, value int32
}

func like(info siginfo.Info) likeness {
	if !signals.IsRealtime(info.Signal) {
		return likeness{sig: info.Signal}
	}
	return likeness{info.Signal, info.PID, info.Value}
}
