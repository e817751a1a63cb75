package signals

import (
	"golang.org/x/sys/unix"
)

const (
	Max    = 128
	RTMin  = 65
	RTMax  = 126
	sigEMT = unix.SIGEMT
)

// Private returns the signals that the C library keeps for itself: SIGTHR and
// SIGLIBRT.
func Private() Set { return Range(32, 33) }

func alsoHarmless() Set { return Of(unix.SIGIO, unix.SIGINFO) }
