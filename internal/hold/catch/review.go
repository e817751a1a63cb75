//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"os"
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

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
	p, _ := kernel.ReadProcess(os.Getpid())
	for _, t := range p.Threads {
		aim(kernel.ThreadID(t.ID), t.Pending)
	}
	reviewEvery = min(2*reviewEvery, lastReview)
	reviewTimer.Reset(reviewEvery)
}
