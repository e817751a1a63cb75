//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"os"
	"runtime"
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// liftReleased unblocks, on every thread, what is no longer caught.
func liftReleased() {
	if withAdded > 0 {
		lift(func(e entry) signals.Set { return e.added.Minus(caught) })
	}
}

// liftAimed lets each thread take the next signal of set that was sent to it
// alone. Its handler then blocks the signal again, so the pace is the reader's.
func liftAimed(set signals.Set) {
	if !anyAimed.Load() || !set.Meets(signals.Realtime()) {
		return
	}
	mu.Lock()
	defer mu.Unlock()
	lift(func(e entry) signals.Set { return e.aimed.Intersect(set) })
	anyAimed.Store(false)
	for tid, e := range ledger {
		e.aimed = e.aimed.Minus(set) // review retries those that failed
		put(tid, e)
	}
}

// lift unblocks the chosen bits on each thread of the ledger. Only a thread can
// change its own mask, so each of the others is sent a signal whose handler
// does it. Those that do not answer keep their entry.
func lift(choose func(entry) signals.Set) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	self := kernel.Self()
	var others []kernel.ThreadID
	for tid, e := range ledger {
		if tid != self && !choose(e).Empty() {
			others = append(others, tid)
		}
	}
	if len(others) > 0 {
		withLiftHandler(func() {
			// Around a fork the runtime reads the mask, blocks everything, and
			// later puts back what it read. That would undo a lift in between.
			syscall.ForkLock.RLock()
			defer syscall.ForkLock.RUnlock()
			for _, tid := range others {
				if bits := choose(ledger[tid]); ask(tid, bits, func() bool { return deaf(tid) }) {
					noteLifted(tid, bits)
				}
			}
		})
	}
	// This thread goes last, since it may then have a flood to handle.
	if bits := choose(ledger[self]); !bits.Empty() && kernel.Sigprocmask(kernel.Unblock, bits, nil) == nil {
		noteLifted(self, bits)
	}
}

// deaf reports whether a thread is known to block the nudge.
func deaf(tid kernel.ThreadID) bool {
	p, _ := kernel.ReadProcess(os.Getpid())
	return slices.ContainsFunc(p.Threads, func(t kernel.ThreadState) bool { return kernel.ThreadID(t.ID) == tid && blocksNudge(t) })
}

func noteLifted(tid kernel.ThreadID, bits signals.Set) {
	e := ledger[tid]
	e.added, e.lifted, e.liftedAt = e.added.Minus(bits), bits, blocksRead
	put(tid, e)
}
