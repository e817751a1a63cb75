//go:build (freebsd || openbsd || darwin) && (amd64 || arm64)

package catch

import (
	"slices"
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// awaitTakers nudges the threads that are awake, and watches each until it has taken
// its nudge, which it cannot do before it has left our handler. macOS does not show
// its threads, so there this does nothing.
func awaitTakers() {
	// A busy thread that blocks everything for good looks like one in a handler.
	const giveUpAfter = 250 * time.Millisecond

	var nudged []kernel.ThreadID
	self, suspects := kernel.Self(), make(map[kernel.ThreadID]bool)
	for _, t := range kernel.Runnable(int(shared.pid)) {
		switch tid := kernel.ThreadID(t.ID); {
		case tid == self:
		case inHandler(t):
			suspects[tid] = true
		case !t.Blocked.Has(kernel.Nudge) && kernel.PrepareNudge() == nil:
			suspects[tid] = true
			setUnanswered(tid, true)
			kernel.Tkill(tid, kernel.Nudge)
			nudged = append(nudged, tid)
		}
	}
	for pause := (backoff{}); len(suspects) > 0 && pause.slept < giveUpAfter; pause.wait() {
		still := make(map[kernel.ThreadID]bool)
		for _, t := range kernel.Runnable(int(shared.pid)) {
			if tid := kernel.ThreadID(t.ID); suspects[tid] && (inHandler(t) || t.Pending.Minus(t.Blocked).Has(kernel.Nudge)) {
				still[tid] = true
			}
		}
		suspects = still
	}
	if len(nudged) > 0 {
		p, _ := kernel.ReadProcess(int(shared.pid))
		for _, t := range p.Threads {
			if tid := kernel.ThreadID(t.ID); slices.Contains(nudged, tid) && !t.Pending.Has(kernel.Nudge) {
				setUnanswered(tid, false)
			}
		}
	}
}

// inHandler goes by the mask, from which the C library may have kept its own signals.
func inHandler(t kernel.ThreadState) bool {
	return signals.Full().Minus(signals.Unblockable()).Minus(t.Blocked).Empty()
}
