//go:build openbsd || darwin

package kernel

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// OpenBSD and macOS take system calls only from their C library. Each function
// is imported by a directive in the system's own file, and libc.s keeps the
// address of a stub that jumps to it. Package syscall does the calling, as it
// does for x/sys.
//
// These callers report errno only for a result of -1. The pthread functions
// return the error number as their result instead.

//go:linkname libcCall syscall.syscall
func libcCall(fn, a1, a2, a3 uintptr) (r1, r2 uintptr, errno syscall.Errno)

//go:linkname libcRawCall syscall.rawSyscall
func libcRawCall(fn, a1, a2, a3 uintptr) (r1, r2 uintptr, errno syscall.Errno)

var libc_pthread_sigmask_pc, libc_sigpending_pc, libc_sigsuspend_pc, libc_sigaction_pc uintptr

func resultErr(r uintptr) error { return errnoErr(syscall.Errno(int32(r))) }

// Sigset is sigset_t.
type Sigset [1]uint32

// Action is the C library's struct sigaction.
type Action struct {
	Handler uintptr
	mask    Sigset
	flags   int32
}

// PthreadSigmask is the C library's function of that name, for [CallLibc].
func PthreadSigmask() uintptr { return libc_pthread_sigmask_pc }

// CallLibc calls a C function that does not block. The pointers stay valid meanwhile.
func CallLibc(fn uintptr, how How, set, old *Sigset) (result int32) {
	r, _, _ := libcRawCall(fn, uintptr(how), uintptr(unsafe.Pointer(set)), uintptr(unsafe.Pointer(old)))
	return int32(r)
}

// Sigprocmask changes this thread's mask.
func Sigprocmask(how How, set signals.Set) (old signals.Set, err error) {
	in, out := ToSigset(set), Sigset{}
	errno := syscall.Errno(CallLibc(PthreadSigmask(), how, &in, &out))
	return signals.Join(out[:]), errnoErr(errno)
}

// Sigpending returns what is pending for this thread, and on OpenBSD for the
// process too.
func Sigpending() (signals.Set, error) {
	var out Sigset
	_, _, errno := libcRawCall(libc_sigpending_pc, uintptr(unsafe.Pointer(&out)), 0, 0)
	return signals.Join(out[:]), errnoErr(errno)
}

// Sigsuspend returns EINTR once a handler has run.
func Sigsuspend(mask signals.Set) error {
	in := ToSigset(mask)
	_, _, errno := libcCall(libc_sigsuspend_pc, uintptr(unsafe.Pointer(&in)), 0, 0)
	return errnoErr(errno)
}

// Sigaction changes or reads an action. Either may be nil.
func Sigaction(sig syscall.Signal, act, old *Action) error {
	_, _, errno := libcRawCall(libc_sigaction_pc, uintptr(sig), uintptr(unsafe.Pointer(act)), uintptr(unsafe.Pointer(old)))
	return errnoErr(errno)
}

// Sigqueue does not exist here.
func Sigqueue(int, syscall.Signal, int32) error { return Unsupported() }

// SendAgain sends a signal to this process, which these kernels name no sender for.
func SendAgain(info siginfo.Info) (siginfo.Info, error) {
	return info, unix.Kill(unix.Getpid(), info.Signal)
}
