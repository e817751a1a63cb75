//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"os"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// The ring takes about one record per standard signal, one per thread and blocked
// signal, and up to half its size from the exempt thread.
const ringSlots = 1 << 16

// A slot is one record of the ring.
type slot struct {
	ready atomic.Uint32
	valid uint32 // 0 if the handler claimed the slot and then had nothing to record
	entry uint32
	tid   uint32 // 0 unless the signal was to be blocked
	info  [siginfo.Prefix]byte
}

// An Arrival is one signal that the handler has recorded.
type Arrival struct {
	Info      siginfo.Info
	BlockedOn kernel.ThreadID // or 0
	Merged    bool            // with an instance that has been taken already
}

// tail counts the slots that have been read.
var tail uint32

// Open makes this process the one that the handler records for, and gives it the
// descriptor with which to wake a reader.
func Open(wakeFD int) error {
	shared.pid, shared.wakeFD = int32(os.Getpid()), int32(wakeFD)
	return own(wakeFD)
}

// Read empties the ring, oldest record first.
func Read(each func(Arrival)) {
	for head := shared.head.Load(); tail != head; tail++ {
		s := &tables.ring[tail%ringSlots]
		for pause := (kernel.Backoff{}); s.ready.Load() == 0; {
			pause.Wait() // its handler is still writing
		}
		valid, entry := s.valid != 0, int(s.entry)
		a := Arrival{Info: siginfo.Decode(s.info[:]), BlockedOn: kernel.ThreadID(s.tid)}
		s.ready.Store(0)
		if sig := a.Info.Signal; valid {
			tables.signals[sig].entries[entry].inRing.Store(0)
			a.Merged = dequeuedBeforeTaken(sig, entry)
			each(a)
		}
	}
	// Starting over keeps the pages in use few, and makes 0 mean empty.
	if tail != 0 && shared.head.CompareAndSwap(tail, 0) {
		tail = 0
	}
}

// Sleep calls sleep unless the ring has a record. The handler writes to the
// descriptor only meanwhile, so a pipe never fills and errno never changes. It may
// overlap any call but itself.
func Sleep(sleep func()) {
	if shared.asleep.Store(1); shared.head.Load() == 0 {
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
// last reached the handler, in any mode.
func LastArrival(sig syscall.Signal) uint32 { return tables.signals[sig].lastArrival.Load() }

// Dequeued counts a job-control signal that was taken without the handler.
func Dequeued(sig syscall.Signal) { tables.signals[sig].lastArrival.Store(shared.jobControl.Add(1)) }
