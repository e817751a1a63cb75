// Package thread ties a goroutine to its thread, knows whether it still is, and lets
// a context end that thread's wait for a signal.
//
// Invariants:
//
//   - A live [Pin]'s thread is locked to the goroutine that began it, or has ended
//     with that goroutine.
//   - A thread is never handed back to the runtime while [Pin.Kill] is signalling
//     it, or with a mask that could not be put back.
//   - No interrupt that a wait has asked for outlasts it.
package thread

import (
	"fmt"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Pin is one claim on a thread. The zero value is unpinned.
type Pin struct {
	on    *thread
	live  atomic.Bool
	found signals.Set // the mask to put back

	serial      uint64
	outer       *Pin // the live pin before this one; kept after End, for a Scope
	tookPreempt bool
}

var (
	errUnpinned = fmt.Errorf("the thread is not pinned: %w", syscall.ESRCH)
	errEnded    = fmt.Errorf("the goroutine that pinned the thread has ended: %w", syscall.ESRCH)
	errForeign  = fmt.Errorf("the thread was pinned by another goroutine: %w", syscall.EPERM)
)

// thread is shared by the pins that nest on it.
type thread struct {
	id      kernel.ThreadID
	waiting atomic.Bool // its goroutine is in a wait, and so has not ended

	// mu keeps the thread from being handed back under a Kill.
	mu      sync.Mutex
	witness witness
	awaited signals.Set // by a Wait
	latest  *Pin        // heads the chain of live pins; nil once the thread is handed back or gone
}

var threads struct {
	sync.Mutex
	byID    map[kernel.ThreadID]*thread
	pruneAt int
}

// Begin pins the calling goroutine, which has locked its thread and found this mask.
// It must be called once, on a zero Pin.
func (p *Pin) Begin(found signals.Set) {
	p.found = found
	p.on = current()
	p.on.mu.Lock()
	defer p.on.mu.Unlock()
	p.serial, p.outer = begun.Add(1), p.on.latest
	p.on.latest = p
	p.live.Store(true)
}

// current returns the record of this thread, making one if need be.
func current() *thread {
	id := kernel.Self()
	threads.Lock()
	defer threads.Unlock()
	if t := threads.byID[id]; t != nil && !t.leaked() {
		return t
	}
	if threads.byID == nil {
		threads.byID = make(map[kernel.ThreadID]*thread)
	}
	if len(threads.byID) >= threads.pruneAt {
		for id, t := range threads.byID {
			if t.leaked() {
				delete(threads.byID, id)
			}
		}
		threads.pruneAt = 2*len(threads.byID) + 8
	}
	t := &thread{id: id, witness: newWitness(id)}
	threads.byID[id] = t
	return t
}

// leaked reports whether the thread has ended with a goroutine that never
// unpinned it, and then ends its pins.
func (t *thread) leaked() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.witness.mark.Gone() && kernel.Tkill(t.id, 0) != syscall.ESRCH && !t.witness.freed {
		return false
	}
	t.abandon()
	return true
}

func (t *thread) abandon() {
	for p := t.latest; p != nil; p = p.outer {
		p.live.Store(false)
	}
	t.latest = nil
	t.witness.free()
}

// Check returns an error unless the caller is the goroutine that pinned. While
// a goroutine is locked no other runs on its thread, so the thread's id tells.
func (p *Pin) Check() error {
	if !p.live.Load() {
		return errUnpinned
	}
	if kernel.Self() != p.on.id {
		return errForeign
	}
	return nil
}

// BeginWait is told that the owner is about to wait, and for which signals.
func (p *Pin) BeginWait(set signals.Set) {
	p.on.waiting.Store(true)
	p.on.mu.Lock()
	defer p.on.mu.Unlock()
	p.on.awaited = set
}

// waitingFor returns the threads that are in a wait for a signal of set.
func waitingFor(set signals.Set) (ids []kernel.ThreadID) {
	threads.Lock()
	defer threads.Unlock()
	for id, t := range threads.byID {
		t.mu.Lock()
		if t.waiting.Load() && t.awaited.Meets(set) {
			ids = append(ids, id)
		}
		t.mu.Unlock()
	}
	return ids
}

// WakeWaiters has each [Wait] for a signal of set ask again for one that is kept.
func WakeWaiters(set signals.Set) { wake(waitingFor(set)) }

// EndWait is told of the signal that the wait took, or 0. The runtime sends a
// thread no request to preempt until its handler has seen the last one, so End
// sends another if that may have been taken.
func (p *Pin) EndWait(took syscall.Signal) {
	p.on.waiting.Store(false)
	p.tookPreempt = p.tookPreempt || took != 0 && took == signals.Preempt
}

// End puts back the mask that Begin found, and unpins.
func (p *Pin) End(setMask func(signals.Set) error) error {
	if err := p.Check(); err == errUnpinned {
		return nil
	} else if err != nil {
		return err
	}
	t := p.on
	if p.tookPreempt {
		kernel.Tkill(t.id, signals.Preempt)
	}
	t.mu.Lock()
	p.live.Store(false)
	// Ended out of order, it must not leave its mask in the pins after it.
	link := &t.latest
	for ; *link != p; link = &(*link).outer {
		(*link).found = p.found
	}
	*link = p.outer
	last := t.latest == nil
	if last {
		t.witness.free()
	}
	t.mu.Unlock()
	if last {
		threads.Lock()
		delete(threads.byID, t.id)
		threads.Unlock()
	}
	return kernel.Restored(setMask(p.found))
}

// Kill sends sig to the thread, from any goroutine.
func (p *Pin) Kill(sig syscall.Signal) error {
	t := p.on
	if t == nil {
		return errUnpinned
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if !p.live.Load() {
		return errUnpinned
	}
	if t.witness.ownerEnded(t.id, t.waiting.Load()) {
		t.abandon()
		return errEnded
	}
	err := kernel.Tkill(t.id, sig)
	if err == nil {
		masks.Directed(t.id, sig)
	}
	return err
}
