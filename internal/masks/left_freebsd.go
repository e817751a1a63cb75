package masks

import (
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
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
