package dispatch

import "github.com/go-sigmask/sigmask/internal/signals"

// The ways to read, each of which queues all that the one before it does:
//
//	readRecords  what the handler has recorded
//	readSome     an instance of each signal that the backlog has
//	readSent     an instance of each signal whose send has returned
//	readAll      every instance

func (s *store) readRecords() { s.read(signals.Set{}) }

// read queues the records, and one batch of the backlog of these signals. It returns how many
// signals have come, and whether the backlog may have more.
func (s *store) read(backlog signals.Set) (n int, more bool) {
	theirs, theirsLeft := s.leaveToFork(backlog)
	held, noted, more := s.source.Read(backlog.Minus(theirs))
	for _, info := range noted {
		s.note(info)
	}
	s.queue.add(held...)
	for sig := range s.queue.signals.Intersect(signals.JobControl()).All() {
		if s.source.Later(sig).Meets(signals.Discards(sig)) {
			s.queue.remove(sig, signals.Set{})
		}
	}
	if more = more || theirsLeft; more {
		s.fullBatches++
	} else if !backlog.Empty() {
		if s.unread = s.unread.Minus(backlog); len(held) > 0 {
			s.fullBatches = 0
		}
	}
	return len(held), more
}

// markUnread is for an announcement, and for a new taker, since nobody may have been there to
// hear the last one.
func (s *store) markUnread(set signals.Set) { s.unread = s.unread.Union(set) }

// hasUnread reports whether readSome may find something.
func (s *store) hasUnread(set signals.Set) bool { return s.unread.Meets(s.wanting(set)) }

// wanting returns the held signals of set, but for realtime ones that are queued already. The
// rest of those stay in the backlog, so that the kernel's limit slows their sender.
func (s *store) wanting(set signals.Set) signals.Set {
	return set.Intersect(s.claims.Held).Minus(s.queue.signals.Intersect(signals.Realtime()))
}

func (s *store) readSome(set signals.Set) {
	for range signals.Cap { // a storm of a standard signal can fill every batch
		if _, more := s.read(s.wanting(set)); !more {
			return
		}
	}
}

// readSent leaves the backlog of the signals of leave alone.
func (s *store) readSent(set, leave signals.Set, scope Scope) {
	unsure := s.source.Unsure(withJobControl(set), scope)
	read := func() { s.readRecords(); s.readSome(withJobControl(set).Minus(leave)) }
	read()
	// Skip signals that are queued already, except SIGCONT and the stop signals, which cancel each other.
	s.await(unsure.Minus(s.queue.signals.Minus(signals.JobControl())), scope, read)
}

// readAll stops once it has had more than the backlog can hold, since the rest of a flood has
// been sent after the call.
func (s *store) readAll(set signals.Set, scope Scope) {
	unsure, taken := s.source.Unsure(withJobControl(set), scope), 0
	read := func() {
		s.readRecords()
		for more := !set.Empty(); more && !s.source.Overflows(taken); {
			var n int
			n, more = s.read(set)
			taken += max(n, 1)
		}
	}
	read()
	s.await(unsure, scope, read)
}

// await waits for the signals that are on their way. Where the source needs more than one
// round for that, it calls read in between.
func (s *store) await(unsure signals.Set, scope Scope, read func()) {
	for !unsure.Empty() {
		if unsure = s.source.Await(unsure, scope); unsure.Empty() {
			s.readRecords()
		} else {
			read()
		}
	}
}

// withJobControl adds the signals that can discard one of set.
func withJobControl(set signals.Set) signals.Set {
	if set.Meets(signals.JobControl()) {
		return set.Union(signals.JobControl())
	}
	return set
}
