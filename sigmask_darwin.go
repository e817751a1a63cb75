package sigmask

import (
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Native is the system's sigset_t. On macOS that is one 32-bit word, and the
// mask call is libSystem's pthread_sigmask.
type Native = uint32

// Native returns the set in the kernel's layout.
func (s SigSet) Native() (n Native) {
	var word [1]Native
	signals.Split(s.bits, word[:])
	return word[0]
}

// FromNative returns the set that n holds. Bits above the highest signal are
// dropped.
func FromNative(n Native) SigSet { return SigSet{signals.Join([]Native{n}).Intersect(signals.All())} }
