//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// ringSlots is far more than the ring needs between two readings: about one record for
// each signal that merges, one for each thread and signal that is blocked there, and
// [ExemptRoom].
const ringSlots = 1 << 16

// A slot is one record of the ring.
type slot struct {
	ready atomic.Uint32
	mode  Mode   // Forward if the handler claimed the slot and then had nothing to record
	entry uint32 // the entry point's number, and the bit hasInfo
	tid   uint32 // 0 unless the signal was to be blocked
	info  [siginfo.Prefix]byte
}

// Without hasInfo, a slot's info has only the signal's number.
const hasInfoShift, hasInfo = 8, 1 << 8

// An Arrival is one signal that the handler has recorded.
type Arrival struct {
	Info      siginfo.Info
	BlockedOn kernel.ThreadID // or 0
	Merged    bool            // with an instance that has been taken already
	Noted     bool            // it is not held: the handler has forwarded it, in the mode [Note]
}

// tail counts the slots that have been read.
var tail uint32

// Open gives the handler the descriptor with which to end a [Sleep].
func Open(wakeFD int) {
	shared.wakeFD = int32(wakeFD)
	shared.owned.Store(flag(own(wakeFD)))
}

// Read empties the ring, oldest record first.
func Read(each func(Arrival)) {
	if shared.unrecording.inside() != 0 || hasNews() {
		read(each)
	}
}

func hasNews() bool { return shared.head.Load() != 0 || shared.news.Load() != 0 }

func read(each func(Arrival)) {
	var bare signals.Set
	for head := shared.head.Load(); tail != head; tail++ {
		s := &shared.ring[tail%ringSlots]
		for pause := (kernel.Backoff{}); s.ready.Load() == 0; {
			pause.Wait() // its handler is still writing
		}
		mode, entry := s.mode, s.entry
		a := Arrival{Info: siginfo.Decode(s.info[:]), BlockedOn: kernel.ThreadID(s.tid), Noted: mode == Note}
		s.ready.Store(0)
		sig := a.Info.Signal
		if mode == Forward || !signals.Valid(sig) {
			continue
		}
		if entry&hasInfo == 0 {
			a.Info, bare = siginfo.Bare(sig), bare.With(sig)
		}
		if entry %= entryPoints; a.Noted {
			bySignal[sig].noteInRing.Store(0)
		} else {
			bySignal[sig].pairs[entry/2].inRing[entry%2].Store(0)
			a.Merged = dequeuedBeforeTaken(sig, int(entry))
		}
		each(a)
	}
	// If no handler has claimed a slot since, go back to the first. Only a few pages are
	// then ever touched, and Sleep can tell an empty ring by head alone.
	if tail != 0 && shared.head.CompareAndSwap(tail, 0) {
		tail = 0
	}
	for sig := range bare.Union(readUnrecorded(each)).All() {
		repair(sig)
	}
}

// readUnrecorded reports the signals that the handler could only count, and returns them.
func readUnrecorded(each func(Arrival)) (found signals.Set) {
	if shared.unrecording.await(); shared.news.Load() == 0 {
		return found
	}
	shared.news.Store(0)
	for sig := range signals.All().All() {
		if n := &bySignal[sig].unrecorded; n.Load() != 0 {
			found = found.With(sig)
			for range n.Swap(0) {
				each(Arrival{Info: siginfo.Bare(sig)})
			}
		}
	}
	return found
}

// Sleep calls sleep unless something has come since the last [Read]: a record, or a
// change of [LastArrival]. The handler writes to the descriptor only meanwhile, so a
// pipe never fills and errno never changes. It may overlap any call but itself.
func Sleep(sleep func()) {
	if shared.asleep.Store(1); !hasNews() {
		sleep()
	}
	shared.asleep.Store(0)
}

// Wake ends a [Sleep], or the next one, as the handler would.
func Wake() {
	one := [8]byte{1}
	unix.Write(int(shared.wakeFD), one[:])
}

// LastArrival orders the job-control signals: it is the count of them all when sig
// last reached the handler, in any mode. Look after each [Read], since [Sleep] takes
// what came before that as seen.
func LastArrival(sig syscall.Signal) uint32 { return bySignal[sig].lastArrival.Load() }

// Dequeued updates [LastArrival] for a job-control signal that was taken straight from the
// kernel's queue.
func Dequeued(sig syscall.Signal) { bySignal[sig].lastArrival.Store(shared.jobControl.Add(1)) }
