package kernel

import (
	"syscall"
	"unsafe"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

//go:cgo_import_dynamic libc_pthread_sigmask pthread_sigmask "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_sigpending sigpending "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_sigsuspend sigsuspend "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_sigaction sigaction "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_sigprocmask sigprocmask "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_sigwait sigwait "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_pthread_self pthread_self "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_pthread_kill pthread_kill "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_pthread_threadid_np pthread_threadid_np "/usr/lib/libSystem.B.dylib"

var libc_sigprocmask_pc, libc_sigwait_pc, libc_pthread_self_pc, libc_pthread_kill_pc, libc_pthread_threadid_np_pc uintptr

// Sigwait takes a signal, of which the kernel tells only the number. It may
// return EINTR, which the library turns into success with no signal stored.
//
// The kernel blocks all other signals during the wait, and if one of them gets
// in just before, it reports a member of set that nobody sent. So they are
// blocked first. The sigprocmask changes nothing, but takes the lock that a
// sender holds while it acts on the old mask.
func Sigwait(set signals.Set) (siginfo.Info, error) {
	var sig int32
	var r uintptr
	err := WhileBlocked(signals.Full(), func(signals.Set) {
		in, none := ToSigset(set), Sigset{}
		libcRawCall(libc_sigprocmask_pc, uintptr(Block), uintptr(unsafe.Pointer(&none)), 0)
		r, _, _ = libcCall(libc_sigwait_pc, uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&sig)), 0)
	})
	if err == nil {
		err = resultErr(r)
	}
	if err == nil && sig == 0 {
		err = syscall.EINTR
	}
	return siginfo.Bare(syscall.Signal(sig)), err
}

// Sigpoll finds nothing: macOS has no sigtimedwait.
func Sigpoll(signals.Set) (siginfo.Info, error) { return siginfo.Bare(0), syscall.EAGAIN }

// Self is pthread_self.
func Self() ThreadID {
	id, _, _ := libcRawCall(libc_pthread_self_pc, 0, 0, 0)
	return ThreadID(id)
}

// Tkill is pthread_kill, which looks id up before it trusts it.
func Tkill(id ThreadID, sig syscall.Signal) error {
	r, _, _ := libcRawCall(libc_pthread_kill_pc, uintptr(id), uintptr(sig), 0)
	return resultErr(r)
}

// A Mark tells a thread from any later one that gets its pthread_t. Here it is
// the kernel's 64-bit number for the thread, which is never reused.
type Mark struct {
	id     ThreadID
	serial uint64
}

// NewMark marks this thread.
func NewMark() Mark {
	id := Self()
	return Mark{id, serial(id)}
}

// Gone reports whether the marked thread is known to have ended.
func (m Mark) Gone() bool { return m.id != 0 && serial(m.id) != m.serial }

// Free undoes NewMark.
func (Mark) Free() {}

// serial returns 0 for a thread that has ended.
func serial(id ThreadID) (n uint64) {
	libcRawCall(libc_pthread_threadid_np_pc, uintptr(id), uintptr(unsafe.Pointer(&n)), 0)
	return n
}
