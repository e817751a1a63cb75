//go:build unix && !linux && !freebsd && !openbsd

package signals

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bitset"
)

const (
	Max          = 31 // all that macOS has; elsewhere, the traditional ones
	RTMin, RTMax = 0, 0
	sigEMT       = unix.SIGEMT
)

// Private returns the signals that the C library keeps for itself: none.
func Private() bitset.Set { return bitset.Set{} }

func alsoHarmless() bitset.Set { return bitset.Of(unix.SIGIO, unix.SignalNum("SIGINFO")) }
