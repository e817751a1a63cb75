//go:build freebsd || openbsd || darwin

package kernel

import (
	"time"

	"golang.org/x/sys/unix"
)

func monotonic() time.Duration {
	var now unix.Timespec
	unix.ClockGettime(unix.CLOCK_MONOTONIC, &now)
	return time.Duration(now.Nano())
}

// pause spins, since the shortest sleep can last a whole tick.
func pause(time.Duration) {}

func sleep(d time.Duration) {
	timeout := unix.NsecToTimeval(int64(d))
	unix.Select(0, nil, nil, nil, &timeout)
}
