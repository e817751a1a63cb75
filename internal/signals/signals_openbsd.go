package signals

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bitset"
)

const (
	Max          = 32
	RTMin, RTMax = 0, 0
	sigEMT       = unix.SIGEMT
)

// Private returns the signals that the C library keeps for itself: SIGTHR.
func Private() bitset.Set { return bitset.One(32) }

func alsoHarmless() bitset.Set { return bitset.Of(unix.SIGIO, unix.SIGINFO, unix.SIGTHR) }
