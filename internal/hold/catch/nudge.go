//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"slices"
	"sync"
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// withLiftHandler runs f, which may call ask, with the nudge borrowed.
func withLiftHandler(f func()) {
	var loan kernel.Loan
	if kernel.PrepareNudge() == nil && loan.Take(kernel.Nudge, kernel.NewAction(liftPC)) == nil {
		f()
		loan.Return(kernel.Nudge)
	}
}

// ask has another thread unblock bits, and reports whether they are gone. While
// there is no answer, it calls hopeless now and then.
func ask(tid kernel.ThreadID, bits signals.Set, hopeless func() bool) bool {
	// A thread that is merely slow is waited for. One that never answers, in
	// a debugger or a hung file system, must not hang the caller too.
	const checkAfter, giveUpAfter = time.Millisecond, 5 * time.Second

	made := shared.liftsMade.Load()
	shared.keep = maskWords(signals.All().Minus(bits))
	shared.liftTID.Store(uint32(tid))
	setUnanswered(tid, true)
	kernel.Tkill(tid, kernel.Nudge)
	gone, checkAt := false, checkAfter
	for pause := (backoff{}); shared.liftsMade.Load() == made && pause.slept < giveUpAfter; pause.wait() {
		if gone = pause.slept > 0 && ended(tid); gone {
			break
		}
		if pause.slept > checkAt {
			if checkAt = 8 * pause.slept; hopeless() {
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
	threads []kernel.ThreadID
}

// setUnanswered returns whether tid was listed before.
func setUnanswered(tid kernel.ThreadID, listed bool) bool {
	unanswered.Lock()
	defer unanswered.Unlock()
	was := slices.Contains(unanswered.threads, tid)
	unanswered.threads = slices.DeleteFunc(unanswered.threads, func(t kernel.ThreadID) bool { return t == tid || ended(t) })
	if listed {
		unanswered.threads = append(unanswered.threads, tid)
	}
	return was
}

// ClaimNudge reports whether a nudge that this thread has taken was sent by a
// hold, which may or may not be waiting still.
func ClaimNudge() bool { return setUnanswered(kernel.Self(), false) }

// blocksNudge reports whether the program has blocked the nudge on a thread.
// Handlers and the runtime block it too for a moment, but they block everything.
func blocksNudge(t kernel.ThreadState) bool {
	return t.Blocked.Has(kernel.Nudge) && !t.Blocked.Meets(signals.Private())
}
