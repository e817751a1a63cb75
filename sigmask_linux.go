package sigmask

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// sigprocmask is rt_sigprocmask. SIG_BLOCK is 0 on most machines and 1 on MIPS, and
// the other two follow it. The kernel's set is shorter than the C library's.
func sigprocmask(how kernel.How, set, old *kernel.Sigset) (errno syscall.Errno) {
	_, _, errno = unix.RawSyscall6(unix.SYS_RT_SIGPROCMASK, uintptr(how+(unix.SIG_BLOCK-kernel.Block)),
		uintptr(unsafe.Pointer(set)), uintptr(unsafe.Pointer(old)), unsafe.Sizeof(*set), 0, 0)
	return
}

// Native is the system's sigset_t. On Linux that is an array of C longs, of
// which the mask call, rt_sigprocmask, reads 8 bytes, or 16 on MIPS.
type Native = unix.Sigset_t

// Native returns the set in the kernel's layout.
func (s SigSet) Native() (n Native) {
	signals.Split(s.bits, n.Val[:])
	return n
}

// FromNative returns the set that n holds. Bits above the highest signal are
// dropped.
func FromNative(n Native) SigSet { return SigSet{signals.Join(n.Val[:]).Intersect(signals.All())} }
