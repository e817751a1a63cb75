//go:build linux || freebsd || openbsd || darwin

package masks

import (
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A signal that is sent to a thread on which a hold has blocked it waits in that
// thread's own queue, which no other thread can read. So when a taker wants one, the
// thread is made to unblock it. The handler then records one, and blocks it again.
var directed struct {
	sync.Mutex
	byThread map[kernel.ThreadID]signals.Set
	any      atomic.Bool
}

// Directed records that sig may be pending for thread tid alone, and wakes the reader. It
// does nothing unless a hold has blocked sig there.
func Directed(tid kernel.ThreadID, sig syscall.Signal) {
	if _, plain := Begin(); plain || !find(tid).Added().Has(sig) {
		return
	}
	directed.Lock()
	defer directed.Unlock()
	if directed.byThread == nil {
		directed.byThread = make(map[kernel.ThreadID]signals.Set)
	}
	if set := directed.byThread[tid]; !set.Has(sig) {
		directed.byThread[tid] = set.With(sig)
		directed.any.Store(true)
		handler.Wake()
	}
}

// DeliverDirected lets each thread take the next signal of set that waits for it, and
// reports whether there may have been one.
func (t *Threads) DeliverDirected(set signals.Set) (some bool) {
	if !directed.any.Load() {
		return false
	}
	wanted := make(map[kernel.ThreadID]signals.Set)
	directed.Lock()
	for tid, waiting := range directed.byThread {
		wanted[tid], some = waiting.Intersect(set), some || waiting.Meets(set)
		if directed.byThread[tid] = waiting.Minus(set); waiting.Minus(set).Empty() {
			delete(directed.byThread, tid)
		}
	}
	directed.any.Store(len(directed.byThread) > 0)
	directed.Unlock()
	t.unblock(func(tid kernel.ThreadID) signals.Set { return wanted[tid] })
	return some
}

// FindDirected looks for signals that C code or another process has sent to one
// thread, of which nothing else tells. It looks 100 ms after a mask has changed, and
// then at doubling intervals. It returns when to call it again, or 0 for no need.
func (t *Threads) FindDirected() time.Duration {
	const first, last = 100 * time.Millisecond, time.Minute
	epoch, plain := Begin()
	if plain || !signals.HasRealtime { // the latter is OpenBSD, where pledge makes the look fatal
		t.interval = 0
		return 0
	}
	now := kernel.Now()
	if uint32(epoch) != t.changesAtLook && t.interval != first {
		t.interval, t.lookAt = first, now+first
	} else if now >= t.lookAt {
		t.changesAtLook, t.interval = uint32(epoch), min(2*max(t.interval, first), last)
		t.lookAt = now + t.interval
		t.prune()
		noteIfNoneAdded()
		p, _ := proc.ReadProcess(os.Getpid())
		for _, state := range p.Threads {
			for sig := range state.Pending.All() {
				Directed(kernel.ThreadID(state.ID), sig)
			}
		}
	}
	return t.lookAt - now
}
