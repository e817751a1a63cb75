//go:build linux || freebsd || openbsd || darwin

package kernel

import (
	"time"

	"golang.org/x/sys/unix"
)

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
		timeout := unix.NsecToTimeval(int64(d))
		unix.Select(0, nil, nil, nil, &timeout)
	}
	b.waited = max(Now()-b.start, 1)
}

// Waited returns the time since the first Wait began.
func (b *Backoff) Waited() time.Duration { return b.waited }
