package dispatch

import (
	"fmt"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// copies are signals that have been put back in the backlog.
type copies struct {
	set       signals.Set
	originals []siginfo.Info
	Receipt
}

// putBack moves the queued signals of set to the backlog, ahead of what that has of them,
// and then calls rest. If they do not all fit, they are all queued again.
//
// The backlog has no way in at the front, so putBack empties it first. It starts over, for
// a while, if a sender gets in between or a thread takes one out again.
func (s *store) putBack(set signals.Set, rest func(sent signals.Set)) error {
	const budget, leastCost = 250_000, 1000 // in signals: about half a second
	tooMany := func() bool { return s.source.Overflows(s.queue.count(set.Intersect(signals.Realtime()))) }
	for spent := 0; ; {
		if s.takeBack(); !tooMany() {
			s.readAll(s.queue.signals.Intersect(set), Every)
		}
		sent := s.queue.signals.Intersect(set)
		if tooMany() {
			return fmt.Errorf("keeping %s pending: the kernel's queue is too short: %w", signals.Names(sent), syscall.EAGAIN)
		}
		list := s.queue.takeAll(sent)
		receipt, err := s.source.PutBack(list)
		if s.copied = (copies{sent, list, receipt}); err != nil {
			s.takeBack()
			return err
		}
		if spent += max(len(list), leastCost); receipt.Overtaken && spent < budget {
			continue
		}
		rest(sent)
		if s.readRecords(); !s.queue.signals.Meets(set) || spent >= budget {
			return nil
		}
	}
}

// takeBack undoes putBack. The originals are queued in place of their copies, ahead of what
// has come since. A copy that is missing has had a taker, or will come by itself.
func (s *store) takeBack() {
	c := s.copied
	if s.copied = (copies{}); c.set.Empty() {
		return
	}
	s.readAll(c.set, Every)
	back := s.queue.takeAll(c.set)

	found, ours := make(map[likeness]int), make(map[likeness]int)
	for _, info := range back {
		found[like(info)]++
	}
	for i, info := range c.originals {
		if i < len(c.Copies) {
			if l := like(c.Copies[i]); ours[l] < found[l] {
				ours[l]++
			} else if inDoubt := c.LastInDoubt && i == len(c.Copies)-1; !inDoubt {
				continue
			}
		}
		s.queue.add(info)
	}
	for _, info := range back {
		if l := like(info); ours[l] > 0 {
			ours[l]--
		} else {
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
