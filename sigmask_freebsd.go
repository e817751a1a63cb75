package sigmask

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// sigprocmask is the system call, which acts on this thread alone.
func sigprocmask(how kernel.How, set, old *kernel.Sigset) (errno syscall.Errno) {
	_, _, errno = unix.RawSyscall(unix.SYS_SIGPROCMASK, uintptr(how), uintptr(unsafe.Pointer(set)), uintptr(unsafe.Pointer(old)))
	return
}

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
