//go:build linux || freebsd || openbsd || darwin

package kernel

import (
	"time"

	"github.com/go-sigmask/sigmask/internal/bubble"
)

// When the process started, by each of the clocks that Now reads.
var started, startedMonotonic = time.Now(), monotonic()

// Now returns the time since the process started. It asks the runtime, which needs no
// system call that a sandbox could refuse, except where testing/synctest fakes that clock.
func Now() time.Duration {
	if bubble.Inside() {
		return monotonic() - startedMonotonic
	}
	return time.Since(started)
}

// A Backoff paces a wait for another thread, which has a few instructions to go but
// may not be running. The zero value has not waited.
type Backoff struct{ start, waited time.Duration }

// Wait pauses, for longer each time.
func (b *Backoff) Wait() {
	if b.start == 0 {
		b.start = Now()
	}
	if d := min(b.waited/4, 10*time.Millisecond); d < 200*time.Microsecond {
		pause(d)
	} else {
		sleep(d)
	}
	b.waited = max(Now()-b.start, 1)
}

// Waited returns the time since the first Wait began.
func (b *Backoff) Waited() time.Duration { return b.waited }
