//go:build linux || freebsd || openbsd || darwin

package masks

import (
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Told counts how often each thread has been interrupted for one exec.
type Told map[kernel.ThreadID]int

// BlockEverywhere has each thread but this locked one add to its mask what
// [handler.SetBlockable] asks. It reports whether it could list them.
func (t *Threads) BlockEverywhere(told Told) (listed bool, err error) {
	// The wait for their answers can make the runtime start more threads.
	const rounds, patience = 16, 2 * time.Second
	self, start := kernel.Self(), kernel.Now()
	for round := 0; err == nil && (round < rounds || runtime.GOOS == "freebsd" && kernel.Now()-start < patience); round++ {
		var left []kernel.ThreadID
		left, listed = told.left()
		if left = slices.DeleteFunc(left, func(id kernel.ThreadID) bool { return id == self }); len(left) == 0 {
			break
		}
		for _, id := range left {
			if !handler.Interrupted(id) || told[id] == 0 {
				told[id]++
			}
		}
		err = t.interrupt(left)
	}
	return listed, err
}

// left returns the threads that are to be interrupted, or waited for once more.
//
// Linux ends a thread for an exec without giving it a signal, so telling each once is enough.
// FreeBSD first gives it one that it does not block. So there the kernel's masks must agree.
func (told Told) left() (ids []kernel.ThreadID, listed bool) {
	if runtime.GOOS != "freebsd" {
		all := proc.Threads()
		return slices.DeleteFunc(all, func(id kernel.ThreadID) bool { return told[id] > 0 }), all != nil
	}
	p, err := proc.ReadProcess(os.Getpid())
	for _, t := range p.Threads {
		if id := kernel.ThreadID(t.ID); mayTake(t, handler.BlockedEverywhere(), told[id], handler.Interrupted(id)) {
			ids = append(ids, id)
		}
	}
	return ids, err == nil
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
