package dispatch

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Store is what is held and pending: the queue, and the source behind it. It knows
// nothing of goroutines, and has no lock.
type Store struct {
	source Source
	held   signals.Set
	queue  queue
	lent   loan

	// The source announces a backlog once, so each announcement marks every signal unread,
	// and only a read that finds the end of a signal's backlog clears its mark.
	unread      signals.Set
	fullBatches int // how many reads in a row have not found that end

	observers group[*Observer]
}

// MaxBacklog bounds what one call moves from the kernel into memory.
const MaxBacklog = 1 << 20

// Held returns the signals that are held.
func (s *Store) Held() signals.Set { return s.held }

// Queued returns the signals that are in the queue.
func (s *Store) Queued() signals.Set { return s.queue.signals }

// Hold holds set as well. After an error, nothing more is held than before.
func (s *Store) Hold(set signals.Set) error {
	if err := s.source.Open(); err != nil {
		return err
	}
	added := set.Minus(s.held)
	s.held = s.held.Union(set)
	err := s.catch(set)
	if err != nil {
		s.Release(added, signals.All())
	}
	return err
}

func (s *Store) catch(anew signals.Set) error {
	return s.source.Catch(s.held, s.observers.wanted.set, anew)
}

// Poll queues what the handler has recorded.
func (s *Store) Poll() { s.read(signals.Set{}) }

// read also queues one batch of the backlog of these signals. It returns how many
// signals have come, and whether the backlog may have more.
func (s *Store) read(backlog signals.Set) (n int, more bool) {
	held, noted, more := s.source.Read(backlog)
	for _, info := range noted {
		s.note(info)
	}
	s.queue.add(held...)
	for sig := range s.queue.signals.Intersect(signals.JobControl()).All() {
		if s.source.Later(sig).Meets(signals.Discards(sig)) {
			s.queue.remove(sig, signals.Set{})
		}
	}
	if more {
		s.fullBatches++
	} else if !backlog.Empty() {
		if s.unread = s.unread.Minus(backlog); len(held) > 0 {
			s.fullBatches = 0
		}
	}
	return len(held), more
}

// recheck marks set unread: after an announcement, or for a new taker, since nobody may have
// been there to hear the last one.
func (s *Store) recheck(set signals.Set) { s.unread = s.unread.Union(set) }

// refill queues some of each signal of set that the backlog has.
func (s *Store) refill(set signals.Set) {
	for range signals.Cap { // a storm of a standard signal can fill every batch
		if _, more := s.read(s.toRefill(set)); !more {
			return
		}
	}
}

// toRefill leaves out the realtime signals that are queued already. The rest of those stay in
// the backlog, so that the kernel's limit slows their sender.
func (s *Store) toRefill(set signals.Set) signals.Set {
	return set.Intersect(s.held).Minus(s.queue.signals.Intersect(signals.Realtime()))
}

// Gather queues at least one instance of each signal of set whose send has returned. It
// leaves the backlog of the signals of leave alone.
func (s *Store) Gather(set, leave signals.Set, scope Scope) {
	unsure := s.source.Unsure(withJobControl(set), scope)
	fetch := func() { s.Poll(); s.refill(withJobControl(set).Minus(leave)) }
	fetch()
	// Skip signals that are queued already, except SIGCONT and the stop signals, which cancel each other.
	s.await(unsure.Minus(s.queue.signals.Minus(signals.JobControl())), scope, fetch)
}

// gatherStragglers is Gather for a set whose backlog has just been read.
func (s *Store) gatherStragglers(set signals.Set) {
	if s.source.Unsure(set, Every).Empty() {
		s.Poll()
	} else {
		s.Gather(set, signals.Set{}, Every)
	}
}

// Drain queues every instance of the signals of set, unless a flood outruns it.
func (s *Store) Drain(set signals.Set, scope Scope) {
	unsure := s.source.Unsure(withJobControl(set), scope)
	fetch := func() {
		s.Poll()
		for taken, more := 0, !set.Empty(); more && taken < MaxBacklog; {
			var n int
			n, more = s.read(set)
			taken += max(n, 1)
		}
	}
	fetch()
	s.await(unsure, scope, fetch)
}

func (s *Store) await(unsure signals.Set, scope Scope, fetch func()) {
	for !unsure.Empty() {
		if unsure = s.source.Await(unsure, scope); unsure.Empty() {
			s.Poll()
		} else {
			fetch()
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

// next returns the signal of set that a taker would get, or 0, and leaves it queued.
func (s *Store) next(set signals.Set) syscall.Signal {
	s.Poll()
	// Only a realtime signal can do without a look at the backlog, and only if that has
	// announced nothing new. An instance of a standard signal there must merge with this one.
	sig := s.queue.next(set)
	if !signals.IsRealtime(sig) || s.hasUnread(set) {
		s.refill(set)
		sig = s.queue.next(set)
	}
	for checked := (signals.Set{}); sig != 0; sig = s.queue.next(set) {
		rivals := s.rivals(sig, set).Minus(checked)
		if checked = checked.Union(rivals); rivals.Empty() {
			break
		}
		const flood = 16 // batches; to look at the threads for each signal would then take too long
		switch {
		case !rivals.Meets(signals.Realtime()):
			s.Gather(rivals, signals.Set{}, Every)
		case s.fullBatches <= flood:
			s.Gather(rivals, signals.Set{}, Likely)
		default:
			s.refill(rivals)
		}
	}
	return sig
}

// hasUnread reports whether a refill of set may find something.
func (s *Store) hasUnread(set signals.Set) bool { return s.unread.Meets(s.toRefill(set)) }

// rivals returns the signals that would go before sig, or discard it, had they come.
func (s *Store) rivals(sig syscall.Signal, set signals.Set) signals.Set {
	if signals.IsRealtime(sig) {
		return signals.Range(signals.RTMin, sig).Intersect(set).Minus(s.queue.signals)
	}
	return signals.Discards(sig)
}

// prepare is next for a signal that is about to be handed over.
//
// A read of the backlog also takes the signals that the caller has pending for its own thread.
// So on behalf of others, only the package's goroutines may look. Without a look, prepare
// finds nothing if the backlog may have a signal that goes first, or merges.
func (s *Store) prepare(set signals.Set, look bool) (sig syscall.Signal) {
	if look {
		sig = s.next(set)
	} else if !s.hasUnread(set) {
		sig = s.queue.next(set)
	}
	// After the hand-over, merging could drop a signal that was sent in answer to this one.
	if sig != 0 && !signals.IsRealtime(sig) {
		s.source.Merge(sig)
	}
	return sig
}

// mayHave reports whether set is worth a call of prepare on a waiting taker's behalf.
func (s *Store) mayHave(set signals.Set) bool { return set.Meets(s.queue.signals.Union(s.unread)) }

// A Sink is shown a signal that is being taken, and copies it. It may run under the
// [Dispatcher]'s lock, so it is never code of the user's.
type Sink func(*siginfo.Info)

// take removes the next signal of set from the queue.
func (s *Store) take(set signals.Set, look bool, to Sink) bool {
	// A queued realtime signal has no rival if the taker wants no other, as in a drain.
	sig := set.Only()
	if !signals.IsRealtime(sig) || !s.queue.signals.Meets(set) {
		if sig = s.prepare(set, look); sig == 0 {
			return false
		}
	}
	to(s.queue.oldest(sig))
	s.queue.remove(sig, set)
	return true
}
