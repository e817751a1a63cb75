//go:build unix && !linux && !freebsd && !openbsd

package signals

import (
	"golang.org/x/sys/unix"
)

const (
	Max          = 31 // all that macOS has; elsewhere, the traditional ones
	RTMin, RTMax = 0, 0
	sigEMT       = unix.SIGEMT
)

// Private returns the signals that the C library keeps for itself: none.
func Private() Set { return Set{} }

func alsoHarmless() Set { return Of(unix.SIGIO, unix.SignalNum("SIGINFO")) }
