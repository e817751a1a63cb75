package signals

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bitset"
)

const (
	Max    = 128
	RTMin  = 65
	RTMax  = 126
	sigEMT = unix.SIGEMT
)

// Private returns the signals that the C library keeps for itself: SIGTHR and
// SIGLIBRT.
func Private() bitset.Set { return bitset.Range(32, 33) }

func alsoHarmless() bitset.Set { return bitset.Of(unix.SIGIO, unix.SIGINFO) }
