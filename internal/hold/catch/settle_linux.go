package catch

import (
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// awaitTakers nudges the threads that may be taking a signal. None can answer before
// it has left our handler.
func awaitTakers() {
	suspects := awakeThreads()
	if len(suspects) == 0 {
		return
	}
	withLiftHandler(func() {
		for _, tid := range suspects {
			// Delivery takes microseconds. A thread that runs for this long without
			// answering blocks everything for good, as io_uring's do.
			limit := cpuTime(tid) + 50*time.Millisecond
			ask(tid, signals.Set{}, func() bool { return cpuTime(tid) > limit || !slices.Contains(awakeThreads(), tid) })
		}
	})
	// The nudges have tripped the wire, and must not count as news.
	sinceBegin = sinceBegin.Union(wire.sent())
}

// awakeThreads returns the other threads that are worth a nudge. Where procfs cannot
// tell, that is the main thread, which the kernel prefers.
func awakeThreads() (tids []kernel.ThreadID) {
	self := kernel.Self()
	threads := kernel.Runnable(int(shared.pid))
	if !slices.ContainsFunc(threads, func(t kernel.ThreadState) bool { return kernel.ThreadID(t.ID) == self }) {
		threads = []kernel.ThreadState{{ID: int(shared.pid)}}
	}
	for _, t := range threads {
		if kernel.ThreadID(t.ID) != self && !blocksNudge(t) {
			tids = append(tids, kernel.ThreadID(t.ID))
		}
	}
	return tids
}

func cpuTime(tid kernel.ThreadID) time.Duration {
	const perThread, scheduler = 4, 2
	var ts unix.Timespec
	unix.ClockGettime(^int32(tid)<<3|perThread|scheduler, &ts)
	return time.Duration(ts.Nano())
}
