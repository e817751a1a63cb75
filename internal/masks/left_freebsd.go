package masks

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// left returns the threads that are to be interrupted, or waited for once more, and how many
// the kernel lists in all. Before FreeBSD ends a thread for an exec, it gives it a signal that it
// does not block. So the kernel's masks must agree.
func (told Told) left() (ids []kernel.ThreadID, all int) {
	listed := proc.Activities()
	for _, t := range listed {
		if id := kernel.ThreadID(t.ID); mayTake(t.ThreadState, handler.BlockedEverywhere(), told.times[id], handler.Interrupted(id)) {
			ids = append(ids, id)
		}
	}
	return ids, len(listed)
}

// mayTake reports whether a thread may yet take a signal of set, which all are to block.
func mayTake(t proc.ThreadState, set signals.Set, told int, unanswered bool) bool {
	const tries = 4 // a thread in sigwait never blocks what it waits for
	switch {
	case told == 0:
		return true
	case unanswered: // one that blocks everything for good never answers
		return t.InRuntime() || !t.Blocked.Has(handler.InterruptSignal) || !t.Blocked.Has(syscall.SIGSEGV)
	}
	// A thread that answered just before a plain call has undone its answer, and the runtime may
	// park it before it has noticed. The runtime's own mask hides that.
	return told < tries && (t.InRuntime() || !set.Minus(t.Blocked).Empty())
}
