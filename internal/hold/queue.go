package hold

import (
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// queue is the pending signals. Each signal has its own line, and the signals
// take turns, so that a storm of one cannot keep another waiting.
type queue struct {
	signals signals.Set
	turns   []syscall.Signal
	lines   [signals.Cap + 1]line
}

type line struct {
	items []siginfo.Info
	first int
}

// add queues a realtime signal, and merges any other with its pending instance.
func (q *queue) add(info siginfo.Info) {
	sig := info.Signal
	if !q.signals.Has(sig) {
		q.signals = q.signals.With(sig)
		q.turns = append(q.turns, sig)
	} else if !signals.Realtime().Has(sig) {
		return
	}
	q.lines[sig].items = append(q.lines[sig].items, info)
}

// peek returns the signal that take would give, or 0.
func (q *queue) peek(set signals.Set) syscall.Signal {
	if i := slices.IndexFunc(q.turns, set.Has); i >= 0 {
		return q.turns[i]
	}
	return 0
}

// take removes the oldest instance of the signal of set whose turn it is.
func (q *queue) take(set signals.Set) (siginfo.Info, bool) {
	i := slices.IndexFunc(q.turns, set.Has)
	if i < 0 {
		return siginfo.Info{}, false
	}
	sig := q.turns[i]
	q.turns = append(q.turns[:i], q.turns[i+1:]...)
	info, more := q.lines[sig].pop()
	if more {
		q.turns = append(q.turns, sig)
	} else {
		q.signals = q.signals.Less(sig)
	}
	return info, true
}

func (l *line) pop() (info siginfo.Info, more bool) {
	const keep = 256 // room that a line keeps after a flood
	info = l.items[l.first]
	l.first++
	switch rest := l.items[l.first:]; {
	case len(rest) == 0 && cap(l.items) <= keep:
		*l = line{items: l.items[:0]}
	case len(rest) == 0 || l.first > keep && l.first > len(rest):
		*l = line{items: append([]siginfo.Info(nil), rest...)}
	}
	return info, len(l.items) > 0
}
