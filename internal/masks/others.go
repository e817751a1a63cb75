//go:build linux || freebsd || openbsd || darwin

package masks

import (
	"errors"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Threads changes the added bits of other threads. Its calls must not overlap.
type Threads struct {
	changesAtPrune uint32
	forks          forks

	// When [Threads.FindDirected] looks next.
	changesAtLook    uint32
	lookAt, interval time.Duration
}

// Unblock takes the added bits of set out of every thread's mask.
func (t *Threads) Unblock(set signals.Set) error {
	if _, plain := Begin(); plain {
		return nil
	}
	t.prune()
	return t.unblock(func(kernel.ThreadID) signals.Set { return set })
}

// unblock takes out of each thread's mask the added bits that choose returns for it.
func (t *Threads) unblock(choose func(kernel.ThreadID) signals.Set) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	self, here := kernel.Self(), false
	var others []kernel.ThreadID
	for m := range handler.ThreadMasks {
		if set := m.Added().Intersect(choose(m.Thread())); !set.Empty() {
			if m.Drop(set); m.Thread() == self {
				here = true
			} else {
				others = append(others, m.Thread())
			}
		}
	}
	err := t.interrupt(others)
	if here { // last, since this thread may then have a flood to handle
		_, ownErr := Sigprocmask(kernel.Block, signals.Set{})
		err = errors.Join(err, ownErr)
	}
	noteIfNoneAdded()
	return err
}

// InterruptAll has each other thread start over the system call that it sleeps in.
func (t *Threads) InterruptAll() {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	self := kernel.Self()
	t.interrupt(slices.DeleteFunc(proc.Threads(), func(id kernel.ThreadID) bool { return id == self }))
}

// interrupt has the threads bring their masks up to date, all at once.
func (t *Threads) interrupt(threads []kernel.ThreadID) error {
	if len(threads) == 0 {
		return nil
	}
	defer handler.AwaitInterrupts(threads)
	if t.forks.keepOut() {
		defer syscall.ForkLock.RUnlock()
	}
	return handler.Interrupt(threads...)
}

// prune frees the entries of threads that have ended.
func (t *Threads) prune() {
	t.changesAtPrune = handler.MaskChanges()
	for m := range handler.ThreadMasks {
		if kernel.Ended(m.Thread()) {
			m.Free()
		}
	}
}

// Recorded must be called with each record of the ring. It remembers a thread that may
// have more of the signal in its own queue, and now and then frees the entries of threads
// that have ended.
func (t *Threads) Recorded(a handler.Arrival) {
	if a.BlockedOn == 0 {
		return
	}
	if a.Info.Origin == siginfo.Thread {
		Directed(a.BlockedOn, a.Info.Signal) // more may wait behind it
	}
	if handler.MaskChanges()-t.changesAtPrune > 256 {
		t.prune()
	}
}
