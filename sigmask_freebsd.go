package sigmask

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// Native is the system's sigset_t. On FreeBSD that is four 32-bit words, and
// the mask call is sigprocmask.
type Native = unix.Sigset_t

// Native returns the set in the kernel's layout.
func (s SigSet) Native() (n Native) {
	signals.Split(s.bits, n.Val[:])
	return n
}

// FromNative returns the set that n holds. Bits above the highest signal are
// dropped.
func FromNative(n Native) SigSet { return SigSet{signals.Join(n.Val[:]).Intersect(signals.All())} }
