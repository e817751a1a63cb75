package dispatch

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// queue is the pending signals, with a line for each. Standard signals take turns
// with each other and with the realtime ones as a whole, so a storm of one cannot
// keep another waiting. Among realtime signals the lowest goes first.
type queue struct {
	signals signals.Set
	lines   [signals.Cap + 1]line

	// Until it is empty, a line is stuck if it would not fit in the kernel's queue, and kept if
	// it could not be handed on. A hold ends the latter.
	stuck, kept signals.Set

	// Turns are numbered, and the lowest is next.
	lastTurn, realtimeTurn uint64
}

type line struct {
	items  []siginfo.Info
	first  int
	turn   uint64 // of a standard signal
	passed int    // how often in a row a lower realtime signal has gone first
}

// maxPassed is how often a realtime signal is passed over before it gets a turn.
const maxPassed = 1024

// add queues the realtime signals of list, and merges any other with its pending instance.
// One from the terminal gives way, because a release would not hand it on.
func (q *queue) add(list ...siginfo.Info) {
	for n := 0; len(list) > 0; list = list[n:] {
		sig, l := list[0].Signal, &q.lines[list[0].Signal]
		n = 1
		switch {
		case signals.IsRealtime(sig):
			if !q.signals.Meets(signals.Realtime()) {
				q.realtimeTurn = q.newTurn()
			}
			for n < len(list) && list[n].Signal == sig {
				n++
			}
		case len(l.items) == 0:
			l.turn = q.newTurn()
		case l.items[0].FromTerminal:
			l.items = l.items[:0]
		default:
			continue
		}
		q.signals, l.items = q.signals.With(sig), append(l.items, list[:n]...)
	}
}

func (q *queue) newTurn() uint64 {
	q.lastTurn++
	return q.lastTurn
}

// addFirst undoes the taking of info, whose turn it was.
func (q *queue) addFirst(info siginfo.Info) {
	later := q.takeAll(signals.One(info.Signal))
	q.add(info)
	q.add(later...)
	q.lines[info.Signal].turn = 0
}

// next returns the signal of set whose turn it is, or 0.
func (q *queue) next(set signals.Set) (next syscall.Signal) {
	set, turn := set.Intersect(q.signals), q.realtimeTurn
	for sig := range set.Intersect(signals.Realtime()).All() {
		if next == 0 || q.lines[next].passed < maxPassed && q.lines[sig].passed >= maxPassed {
			next = sig
		}
	}
	for sig := range set.Minus(signals.Realtime()).All() {
		if next == 0 || q.lines[sig].turn < turn {
			next, turn = sig, q.lines[sig].turn
		}
	}
	return next
}

// count returns how many instances there are of the signals of set.
func (q *queue) count(set signals.Set) (n int) {
	for sig := range set.Intersect(q.signals).All() {
		n += len(q.lines[sig].items) - q.lines[sig].first
	}
	return n
}

// oldest returns the first instance of a pending signal.
func (q *queue) oldest(sig syscall.Signal) *siginfo.Info {
	return &q.lines[sig].items[q.lines[sig].first]
}

// remove takes out the oldest instance of sig, which next returned for set.
func (q *queue) remove(sig syscall.Signal, set signals.Set) {
	if signals.IsRealtime(sig) {
		q.realtimeTurn = q.newTurn()
		for other := range set.Intersect(q.signals).All() {
			if other > sig && signals.IsRealtime(other) {
				q.lines[other].passed++
			}
		}
	}
	if !q.lines[sig].pop() {
		q.signals, q.stuck, q.kept = q.signals.Without(sig), q.stuck.Without(sig), q.kept.Without(sig)
	}
}

// takeAll removes the signals of set, in the order in which a taker would get them.
func (q *queue) takeAll(set signals.Set) (all []siginfo.Info) {
	for sig := q.next(set); sig != 0; sig = q.next(set) {
		all = append(all, *q.oldest(sig))
		q.remove(sig, set)
	}
	return all
}

func (l *line) pop() (more bool) {
	const keep = 256 // room that a line keeps after a flood
	l.first, l.passed = l.first+1, 0
	switch rest := l.items[l.first:]; {
	case len(rest) == 0 && cap(l.items) <= keep:
		*l = line{items: l.items[:0]}
	case len(rest) == 0 || l.first > keep && l.first > len(rest):
		*l = line{items: append([]siginfo.Info(nil), rest...)}
	}
	return len(l.items) > 0
}
