package signals

import (
	"golang.org/x/sys/unix"
)

const (
	Max          = 32
	RTMin, RTMax = 0, 0
	sigEMT       = unix.SIGEMT
)

// Private returns the signals that the C library keeps for itself: SIGTHR.
func Private() Set { return One(32) }

func alsoHarmless() Set { return Of(unix.SIGIO, unix.SIGINFO, unix.SIGTHR) }
