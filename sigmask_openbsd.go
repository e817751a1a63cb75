package sigmask

import (
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// sigprocmask is pthread_sigmask, since OpenBSD takes system calls only from its C
// library. That function returns the error number.
func sigprocmask(how kernel.How, set, old *kernel.Sigset) syscall.Errno {
	return syscall.Errno(kernel.CallLibc(kernel.PthreadSigmask(), how, set, old))
}

// Native is the system's sigset_t. On OpenBSD that is one 32-bit word, and the
// mask call is the C library's pthread_sigmask.
type Native = unix.Sigset_t

// Native returns the set in the kernel's layout.
func (s SigSet) Native() (n Native) {
	var word [1]Native
	signals.Split(s.bits, word[:])
	return word[0]
}

// FromNative returns the set that n holds. Bits above the highest signal are
// dropped.
func FromNative(n Native) SigSet { return SigSet{signals.Join([]Native{n}).Intersect(signals.All())} }
