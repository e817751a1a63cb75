package sigmask

import (
	"sync"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Windows has no masks and no sigset_t, so there is no Native, and threadMasks stands
// in for the kernel. It lists the threads whose mask is not empty.
var threadMasks = struct {
	sync.Mutex
	byID map[kernel.ThreadID]threadMask
}{byID: make(map[kernel.ThreadID]threadMask)}

type threadMask struct {
	mark kernel.Mark // keeps the id from passing to another thread
	mask signals.Set
}

// sigprocmask changes a mask that nothing consults.
func sigprocmask(how kernel.How, set, old *kernel.Sigset) syscall.Errno {
	id := kernel.Self()
	threadMasks.Lock()
	defer threadMasks.Unlock()
	entry, listed := threadMasks.byID[id]
	if old != nil {
		*old = kernel.ToSigset(entry.mask)
	}
	entry.mask = how.Apply(entry.mask, signals.Join(set[:]))
	if entry.mask.Empty() {
		entry.mark.Free()
		delete(threadMasks.byID, id)
		return 0
	}
	if !listed {
		forgetEndedThreads()
		entry.mark = kernel.NewMark()
	}
	threadMasks.byID[id] = entry
	return 0
}

func forgetEndedThreads() {
	for id, entry := range threadMasks.byID {
		if entry.mark.Gone() {
			entry.mark.Free()
			delete(threadMasks.byID, id)
		}
	}
}
