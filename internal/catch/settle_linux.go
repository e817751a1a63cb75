package catch

import (
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/procstate"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// Any thread may take a signal for the process, also while the thread that sent
// it goes on. Until its handler has run, the signal is neither in the kernel's
// queue nor in the ring.

var (
	wire tripwire

	// The wire does not say which signal was sent, so it may be any of these.
	sinceBegin, sinceSettle bitset.Set
)

func readWire() {
	if wire.tripped() {
		sinceBegin, sinceSettle = signals.All(), signals.All()
	}
}

func noteBegin(set bitset.Set) {
	if !set.Empty() {
		readWire()
		sinceBegin, sinceSettle = sinceBegin.Minus(set), sinceSettle.Minus(set)
	}
}

// Quiet reports whether it is certain that no signal of set has been sent since
// it was first caught.
func Quiet(set bitset.Set) bool {
	mu.Lock()
	defer mu.Unlock()
	readWire()
	return !sinceBegin.Meets(set)
}

// Settle waits until the other threads have recorded any signal of set that they
// have taken from the kernel. The caller is locked to its thread.
func Settle(set bitset.Set) {
	mu.Lock()
	defer mu.Unlock()
	settle(set)
}

// SettleNews is Settle for a caller that polls. It does nothing unless a signal has
// been sent since it last returned, so it may miss one that was sent while it ran.
func SettleNews(set bitset.Set) {
	mu.Lock()
	defer mu.Unlock()
	if readWire(); sinceSettle.Meets(set) {
		settle(set)
	}
}

// settle nudges the threads that may be taking a signal. None can answer before it
// has left our handler.
func settle(set bitset.Set) {
	sinceSettle = sinceSettle.Minus(set)
	suspects := awakeThreads()
	if len(suspects) == 0 {
		return
	}
	withLiftHandler(func() {
		for _, tid := range suspects {
			// Delivery takes microseconds. A thread that runs for this long without
			// answering blocks everything for good, as io_uring's do.
			limit := cpuTime(tid) + 10*time.Millisecond
			ask(tid, bitset.Set{}, func() bool { return cpuTime(tid) > limit || !slices.Contains(awakeThreads(), tid) })
		}
	})
	if wire.tripped() { // by the nudges, if by nothing else
		sinceBegin = signals.All()
	}
}

// awakeThreads returns the other threads that are worth a nudge. Where procfs cannot
// tell, that is the main thread, which the kernel prefers.
func awakeThreads() (tids []sys.ThreadID) {
	self := sys.Self()
	threads := procstate.Runnable(int(shared.pid))
	if !slices.ContainsFunc(threads, func(t procstate.Thread) bool { return sys.ThreadID(t.ID) == self }) {
		threads = []procstate.Thread{{ID: int(shared.pid)}}
	}
	for _, t := range threads {
		if sys.ThreadID(t.ID) != self && !blocksNudge(t) {
			tids = append(tids, sys.ThreadID(t.ID))
		}
	}
	return tids
}

func cpuTime(tid sys.ThreadID) time.Duration {
	const perThread, scheduler = 4, 2
	var ts unix.Timespec
	unix.ClockGettime(^int32(tid)<<3|perThread|scheduler, &ts)
	return time.Duration(ts.Nano())
}
