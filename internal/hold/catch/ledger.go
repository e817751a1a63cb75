//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"sync/atomic"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// An entry is what handlers have done to one thread's mask.
type entry struct {
	added signals.Set // blocked by a handler, and not by the program
	aimed signals.Set // of those, what may be waiting for this thread alone

	// What was last lifted, and the count of blocks at that time.
	lifted   signals.Set
	liftedAt uint32
}

var (
	ledger    map[kernel.ThreadID]entry
	withAdded int // entries whose added is not empty
	pruneAt   int // size of the ledger at which to drop the threads that ended

	blocksRead uint32 // how many of shared.blocks the ledger accounts for

	// blocksSettled equals shared.blocks only while no thread has an added
	// bit. Every mask is then the program's own, and needs no lock.
	blocksSettled atomic.Uint32

	anyAimed atomic.Bool
)

func put(tid kernel.ThreadID, e entry) {
	if !ledger[tid].added.Empty() {
		withAdded--
	}
	if !e.added.Empty() {
		withAdded++
	}
	if e.aimed = e.aimed.Intersect(e.added); !e.aimed.Empty() {
		anyAimed.Store(true)
	}
	if e == (entry{}) {
		delete(ledger, tid)
	} else {
		ledger[tid] = e
	}
	if withAdded == 0 {
		blocksSettled.Store(blocksRead)
	}
}

func noteBlocked(tid kernel.ThreadID, info siginfo.Info) {
	if ledger == nil {
		ledger = make(map[kernel.ThreadID]entry)
	}
	if len(ledger) >= pruneAt {
		prune()
	}
	blocksRead++
	e := ledger[tid]
	e.added = e.added.With(info.Signal)
	if info.Origin == siginfo.Thread {
		e.aimed = e.aimed.With(info.Signal)
	}
	put(tid, e)
	scheduleReview()
}

func prune() {
	for tid := range ledger {
		if ended(tid) {
			put(tid, entry{})
		}
	}
	pruneAt = 2*len(ledger) + 64
}

func ended(tid kernel.ThreadID) bool { return kernel.Tkill(tid, 0) == syscall.ESRCH }

// Sigprocmask is [kernel.Sigprocmask] on the mask as the program has set it: the
// bits that handlers added are not in old, and they outlast the change.
func Sigprocmask(how kernel.How, set signals.Set, old *signals.Set) error {
	blocks := shared.blocks.Load()
	if blocks != blocksSettled.Load() {
		return changeMask(how, set, old, nil)
	}
	if how != kernel.Block && old != nil && realtimeSeen.Load() {
		return readThenChange(how, set, old)
	}
	// The call is made from here because, after a system call, each return
	// through another frame is mispredicted.
	in, native := kernel.ToSigset(set), kernel.Sigset{}
	out := &native
	if how == kernel.SetMask && old == nil {
		out = nil // saves the kernel a copy
	}
	if errno := kernel.NativeSigprocmask(how, &in, out); errno != 0 {
		return errno
	}
	before := signals.Join(native[:])
	if before.Union(set).Meets(signals.Realtime()) && !realtimeSeen.Load() {
		realtimeSeen.Store(true)
	}
	if shared.blocks.Load() != blocks {
		return changeMask(how, set, old, &attempt{before, blocks})
	}
	if old != nil {
		*old = before
	}
	return nil
}

// realtimeSeen is set once the program may have blocked a realtime signal.
// Unblocking one lets a handler add that very bit, and a single call could then
// not tell whose it had been.
var realtimeSeen atomic.Bool

func readThenChange(how kernel.How, set signals.Set, old *signals.Set) error {
	var before signals.Set
	err := Sigprocmask(kernel.Block, signals.Set{}, &before)
	if err == nil {
		err = Sigprocmask(how, set, nil)
	}
	if err == nil {
		*old = before
	}
	return err
}

// An attempt is a change that was made without the lock while some handler
// blocked a signal, perhaps on this thread.
type attempt struct {
	before signals.Set
	blocks uint32
}

func changeMask(how kernel.How, set signals.Set, old *signals.Set, redo *attempt) error {
	mu.Lock()
	defer mu.Unlock()
	tid, mask, err := freeze()
	if err != nil {
		return err
	}
	e := ledger[tid]
	if redo != nil {
		mask = redo.before.Minus(e.added)
		if int32(e.liftedAt-redo.blocks) > 0 {
			mask = mask.Minus(e.lifted)
		}
	}
	next := how.Apply(mask, set)
	realtimeSeen.Store(true)
	e.added = e.added.Minus(next).Intersect(caught)
	put(tid, e)
	if err := kernel.Sigprocmask(kernel.SetMask, next.Union(e.added), nil); err != nil {
		return err
	}
	if old != nil {
		*old = mask
	}
	return nil
}

// freeze blocks the realtime signals on this thread, so that its entry stays
// true, and returns the mask that the program had set.
func freeze() (tid kernel.ThreadID, mask signals.Set, err error) {
	if err := kernel.Sigprocmask(kernel.Block, signals.Realtime(), &mask); err != nil {
		return 0, mask, err
	}
	readRing()
	tid = kernel.Self()
	return tid, mask.Minus(ledger[tid].added), nil
}

// Aimed is told that sig was sent to thread tid. If a handler has blocked it
// there, no other thread can fetch it, so that thread must be made to take it.
func Aimed(tid kernel.ThreadID, sig syscall.Signal) {
	if shared.blocks.Load() == blocksSettled.Load() {
		return
	}
	mu.Lock()
	defer mu.Unlock()
	readRing()
	aim(tid, signals.One(sig))
}

func aim(tid kernel.ThreadID, set signals.Set) {
	if e := ledger[tid]; e.added.Minus(e.aimed).Meets(set) {
		e.aimed = e.aimed.Union(set)
		put(tid, e)
		wake()
	}
}
