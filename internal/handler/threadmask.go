//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"sync/atomic"
	"unsafe"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A ThreadMask is what the handler has done to one thread's mask. Each time that it
// blocks a signal or answers an interrupt, it computes
//
//	added = (added - drop + new) ∩ blockable - the program's own mask
//
// where new is the signal, or for an interrupt what [SetBlockable] asks. The thread then
// goes on with the program's mask and added.
type ThreadMask struct {
	used    atomic.Uint32 // never cleared, so a search can stop at the first entry without it
	claims  atomic.Uint32 // the thread that counts this up from 0 gets the entry
	tid     atomic.Uint32
	changed atomic.Uint32 // [MaskChanges] after the last change on this thread

	added words
	past  words // what added had before any change, unless the program has been seen to block it since

	// drop is where these two differ. [ThreadMask.Drop] writes only asked, and the thread
	// only done, so neither can undo what the other has just written.
	asked, done words
}

// ThreadMasks yields the threads whose mask the handler has changed.
func ThreadMasks(yield func(*ThreadMask) bool) {
	for m := shared.masks.Load(); m.used.Load() != 0; m = (*ThreadMask)(unsafe.Add(unsafe.Pointer(m), unsafe.Sizeof(*m))) {
		if m.tid.Load() != 0 && !yield(m) {
			return
		}
	}
}

func (m *ThreadMask) Thread() kernel.ThreadID { return kernel.ThreadID(m.tid.Load()) }

// Added returns what is blocked for a hold, and not by the program.
func (m *ThreadMask) Added() signals.Set { return m.added.load() }

// AddedSince returns the added bits that the thread has had since [MaskChanges] returned
// count, even if later changes have dropped them. It must have had none then.
func (m *ThreadMask) AddedSince(count uint32) signals.Set {
	if int32(m.changed.Load()-count) <= 0 {
		return signals.Set{}
	}
	return m.past.load().Union(m.Added())
}

// Drop asks the thread to unblock set, at its next change.
func (m *ThreadMask) Drop(set signals.Set) {
	native := kernel.ToSigset(set)
	for i, bits := range plainWords(&native) {
		for stored := bits == 0; !stored; {
			asked := m.asked[i].Load()
			stored = m.asked[i].CompareAndSwap(asked, asked&^bits|bits&^m.done[i].Load())
		}
	}
}

// Update does the handler's computation for a thread whose program now wants the
// mask own, and returns added. That thread calls it, with signals blocked.
func (m *ThreadMask) Update(own signals.Set) signals.Set {
	if m.tid.Load() == 0 {
		return signals.Set{}
	}
	before, unwanted := m.Added(), own
	if asked, done := m.asked.load(), m.done.load(); asked != done {
		m.done.store(asked)
		unwanted = own.Union(asked.Minus(done)).Union(done.Minus(asked))
	}
	for {
		all := BlockedEverywhere()
		added := before.Union(all).Minus(unwanted).Intersect(shared.blockable.load())
		if m.added.store(added); !added.Minus(before).Empty() {
			shared.maskChanges.Add(1)
		}
		// Whoever has ended that order meanwhile may have looked here too early.
		if all.Empty() || all == BlockedEverywhere() {
			return added
		}
	}
}

// Free gives up the entry of a thread that has ended.
func (m *ThreadMask) Free() {
	m.tid.Store(0)
	m.added.store(signals.Set{})
	m.past.store(signals.Set{})
	m.done.store(m.asked.load())
	m.claims.Store(0)
}

// MaskChanges counts the handler's changes to masks. It counts each after it has
// written the [ThreadMask], and before the thread goes on.
func MaskChanges() uint32 { return shared.maskChanges.Load() }

// SetBlockable says which signals the handler may keep blocked on a thread. With all, a thread
// that answers an interrupt blocks them all, whether or not they have reached it, and
// [ThreadMask.Update] keeps them blocked.
func SetBlockable(set signals.Set, all bool) {
	if set != shared.blockable.load() || flag(all) != shared.blockAll.Load() {
		shared.blockable.store(set)
		shared.blockAll.Store(flag(all))
	}
}

// BlockedEverywhere returns the set of a [SetBlockable] with all, and otherwise none.
func BlockedEverywhere() (set signals.Set) {
	if shared.blockAll.Load() != 0 {
		set = shared.blockable.load()
	}
	return set
}

// ExemptRoom is the most that [Exempt] may allow, once the ring has been read.
const ExemptRoom = ringSlots / 2

// Exempt lets one thread, or none if tid is 0, take n signals without having them
// blocked. That keeps its mask exact for a child or an exec to inherit.
func Exempt(tid kernel.ThreadID, n uint32) {
	shared.exemptLeft.Store(n)
	shared.exemptTID.Store(uint32(tid))
}
