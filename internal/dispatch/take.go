package dispatch

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// next returns the signal of set that a taker would get, or 0, and leaves it queued.
func (s *store) next(set signals.Set) syscall.Signal {
	s.readRecords()
	// Only a realtime signal can do without a look at the backlog, and only if that has
	// announced nothing new. An instance of a standard signal there must merge with this one.
	sig := s.queue.next(set)
	if !signals.IsRealtime(sig) || s.hasUnread(set) {
		s.readSome(set)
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
			s.readSent(rivals, signals.Set{}, Every)
		case s.fullBatches <= flood:
			s.readSent(rivals, signals.Set{}, Likely)
		default:
			s.readSome(rivals)
		}
	}
	return sig
}

// rivals returns the signals that would go before sig, or discard it, had they come.
func (s *store) rivals(sig syscall.Signal, set signals.Set) signals.Set {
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
func (s *store) prepare(set signals.Set, look bool) (sig syscall.Signal) {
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
func (s *store) mayHave(set signals.Set) bool { return set.Meets(s.queue.signals.Union(s.unread)) }

// A Sink is shown a signal that is being taken, and copies it. It may run under the
// [Dispatcher]'s lock, so it is never code of the user's.
type Sink func(*siginfo.Info)

// take removes the next signal of set from the queue.
func (s *store) take(set signals.Set, look bool, to Sink) bool {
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
