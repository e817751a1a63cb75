//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"os"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/action"
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/procstate"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// liftReleased unblocks, on every thread, what is no longer caught.
func liftReleased() {
	if withAdded > 0 {
		lift(func(e entry) bitset.Set { return e.added.Minus(caught) })
	}
}

// liftAimed lets each thread take the next signal of set that was sent to it
// alone. Its handler then blocks the signal again, so the pace is the reader's.
func liftAimed(set bitset.Set) {
	if !anyAimed.Load() || !set.Meets(signals.Realtime()) {
		return
	}
	mu.Lock()
	defer mu.Unlock()
	lift(func(e entry) bitset.Set { return e.aimed.Intersect(set) })
	anyAimed.Store(false)
	for tid, e := range ledger {
		e.aimed = e.aimed.Minus(set) // review retries those that failed
		put(tid, e)
	}
}

// lift unblocks the chosen bits on each thread of the ledger. Only a thread can
// change its own mask, so each of the others is sent a signal whose handler
// does it. Those that do not answer keep their entry.
func lift(choose func(entry) bitset.Set) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	self := sys.Self()
	var others []sys.ThreadID
	for tid, e := range ledger {
		if tid != self && !choose(e).Empty() {
			others = append(others, tid)
		}
	}
	if len(others) > 0 {
		withLiftHandler(func() {
			// Around a fork the runtime reads the mask, blocks everything, and
			// later puts back what it read. That would undo a lift in between.
			syscall.ForkLock.RLock()
			defer syscall.ForkLock.RUnlock()
			for _, tid := range others {
				if bits := choose(ledger[tid]); ask(tid, bits) {
					noteLifted(tid, bits)
				}
			}
		})
	}
	// This thread goes last, since it may then have a flood to handle.
	if bits := choose(ledger[self]); !bits.Empty() && sys.Sigprocmask(sys.Unblock, bits, nil) == nil {
		noteLifted(self, bits)
	}
}

// withLiftHandler runs f, which may call ask, with the nudge borrowed.
func withLiftHandler(f func()) {
	var loan action.Loan
	if action.PrepareNudge() == nil && loan.Take(action.Nudge, sys.NewAction(liftPC)) == nil {
		f()
		loan.Return(action.Nudge)
	}
}

func noteLifted(tid sys.ThreadID, bits bitset.Set) {
	e := ledger[tid]
	e.added, e.lifted, e.liftedAt = e.added.Minus(bits), bits, blocksRead
	put(tid, e)
}

// ask has another thread unblock bits, and reports whether they are gone.
func ask(tid sys.ThreadID, bits bitset.Set) bool {
	// A thread that is merely slow is waited for. One that never answers, in
	// a debugger or a hung file system, must not hang the caller too.
	const checkAfter, giveUpAfter = time.Millisecond, 5 * time.Second

	made := shared.liftsMade.Load()
	shared.keep = maskWords(signals.All().Minus(bits))
	shared.liftTID.Store(uint32(tid))
	setUnanswered(tid, true)
	sys.Tkill(tid, action.Nudge)
	gone, checkAt := false, checkAfter
	for pause := (backoff{}); shared.liftsMade.Load() == made && pause.slept < giveUpAfter; pause.wait() {
		if gone = pause.slept > 0 && ended(tid); gone {
			break
		}
		if pause.slept > checkAt {
			if checkAt = 8 * pause.slept; blocksNudge(tid) {
				break
			}
		}
	}

	// Withdraw the request, and wait out any handler that has seen it.
	shared.liftTID.Store(0)
	for pause := (backoff{}); shared.liftsEnded.Load() != shared.liftsBegun.Load(); {
		pause.wait()
	}
	if !gone && shared.liftsMade.Load() == made {
		return false
	}
	setUnanswered(tid, false)
	return true
}

// unanswered is the threads that have been sent a nudge and have not acted on it.
// It has a lock of its own, since ask holds mu while it waits.
var unanswered struct {
	sync.Mutex
	threads []sys.ThreadID
}

// setUnanswered returns whether tid was listed before.
func setUnanswered(tid sys.ThreadID, listed bool) bool {
	unanswered.Lock()
	defer unanswered.Unlock()
	was := slices.Contains(unanswered.threads, tid)
	unanswered.threads = slices.DeleteFunc(unanswered.threads, func(t sys.ThreadID) bool { return t == tid || ended(t) })
	if listed {
		unanswered.threads = append(unanswered.threads, tid)
	}
	return was
}

// ClaimNudge reports whether a nudge that this thread has taken was sent by a
// hold, which may or may not be waiting still.
func ClaimNudge() bool { return setUnanswered(sys.Self(), false) }

// blocksNudge reports whether the program has blocked the nudge on a thread.
// Handlers and the runtime block it too for a moment, but they block everything.
func blocksNudge(tid sys.ThreadID) bool {
	p, _ := procstate.Read(os.Getpid())
	for _, t := range p.Threads {
		if sys.ThreadID(t.ID) == tid {
			return t.Blocked.Has(action.Nudge) && !t.Blocked.Meets(signals.Private())
		}
	}
	return false
}

// While any thread has added bits, review runs at doubling intervals.
const firstReview, lastReview = 100 * time.Millisecond, time.Minute

var (
	reviewTimer *time.Timer
	reviewEvery time.Duration
)

func scheduleReview() {
	if reviewEvery == firstReview {
		return
	}
	reviewEvery = firstReview
	if reviewTimer == nil {
		reviewTimer = time.AfterFunc(reviewEvery, review)
	} else {
		reviewTimer.Reset(reviewEvery)
	}
}

// review sees to the two things that no event announces: a thread that would
// not lift its bits earlier, and a signal that C code or another process has
// sent to a thread on which a handler had blocked it.
func review() {
	mu.Lock()
	defer mu.Unlock()
	readRing()
	prune()
	liftReleased()
	if withAdded == 0 {
		reviewEvery = 0
		return
	}
	p, _ := procstate.Read(os.Getpid())
	for _, t := range p.Threads {
		aim(sys.ThreadID(t.ID), t.Pending)
	}
	reviewEvery = min(2*reviewEvery, lastReview)
	reviewTimer.Reset(reviewEvery)
}
