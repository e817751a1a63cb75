package kernel

import (
	"math/bits"
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Sigset is the kernel's sigset_t, an array of C longs. The C library's, which
// unix.Sigset_t copies, is longer, and the kernel refuses its size.
type Sigset [sigsetSize / unsafe.Sizeof(uint(0))]uint

const sigsetSize = signals.Max / 8

// Sigprocmask is rt_sigprocmask.
func Sigprocmask(how How, set signals.Set) (old signals.Set, err error) {
	in, out := ToSigset(set), Sigset{}
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGPROCMASK, uintptr(how+(unix.SIG_BLOCK-Block)),
		uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&out)), sigsetSize, 0, 0)
	return signals.Join(out[:]), errnoErr(errno)
}

// Sigpending is rt_sigpending, which reports only what this thread blocks.
func Sigpending() (signals.Set, error) {
	var out Sigset
	_, _, errno := unix.RawSyscall(unix.SYS_RT_SIGPENDING, uintptr(unsafe.Pointer(&out)), sigsetSize, 0)
	return signals.Join(out[:]), errnoErr(errno)
}

// Sigsuspend is rt_sigsuspend. It returns EINTR once a handler has run.
func Sigsuspend(mask signals.Set) error {
	in := ToSigset(mask)
	_, _, errno := unix.Syscall(unix.SYS_RT_SIGSUSPEND, uintptr(unsafe.Pointer(&in)), sigsetSize, 0)
	return errnoErr(errno)
}

// Sigwait is rt_sigtimedwait without a timeout. It may return EINTR.
func Sigwait(set signals.Set) (siginfo.Info, error) {
	in := ToSigset(set)
	var raw siginfo.Raw
	_, _, errno := unix.Syscall6(unix.SYS_RT_SIGTIMEDWAIT,
		uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&raw)), 0, sigsetSize, 0, 0)
	return siginfo.Decode(raw.Bytes[:]), errnoErr(errno)
}

// Sigpoll takes a pending signal of set, or returns EAGAIN.
func Sigpoll(set signals.Set) (siginfo.Info, error) {
	in := ToSigset(set)
	var raw siginfo.Raw
	var zero unix.Timespec
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGTIMEDWAIT,
		uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&raw)), uintptr(unsafe.Pointer(&zero)), sigsetSize, 0, 0)
	return siginfo.Decode(raw.Bytes[:]), errnoErr(errno)
}

// Sigaction is rt_sigaction. Either action may be nil.
func Sigaction(sig syscall.Signal, act, old *Action) error {
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(sig),
		uintptr(unsafe.Pointer(act)), uintptr(unsafe.Pointer(old)), sigsetSize, 0, 0)
	return errnoErr(errno)
}

// Sigqueue is rt_sigqueueinfo, filled in as the C library's sigqueue does.
func Sigqueue(to int, sig syscall.Signal, value int32) error {
	uid := unix.Getuid()
	if uid < 0 && bits.UintSize == 64 { // a refusal, which in 32 bits looks like an id
		return os.NewSyscallError("getuid", syscall.Errno(-uid))
	}
	return sigqueueinfo(to, siginfo.Queued(sig, value, pid, uid))
}

// SendAgain sends a signal to this process as it first came, and returns it as it will
// arrive. Linux lets a thread name any sender if it addresses the process by its own id.
func SendAgain(info siginfo.Info) (siginfo.Info, error) {
	// With a full queue Linux still reports success for a realtime signal with the code of kill, and
	// for a standard one with a negative code. Either merges with another, or loses its details.
	realtime := signals.IsRealtime(info.Signal)
	silent := realtime && info.Code == 0 || !realtime && info.Code < 0
	if silent && realtime && queueIsFull() {
		return info, unix.EAGAIN // without its details, TakeBack would not know the copy
	}
	err := sigqueueinfo(unix.Gettid(), info)
	if err != nil && !realtime {
		err = killSelf(info.Signal)
	} else if err == nil && silent && queueIsFull() {
		err = ErrMayBeDropped
	}
	return info, err
}

// RaiseInfo is [Raise] with the whole siginfo_t, as far as the kernel's queue has room for it.
//
// A seccomp filter may kill for rt_tgsigqueueinfo, which few programs make. So a thread that
// may have one sends the signal to the process by its own id. Linux then chooses this thread,
// but another that looks at the process's queue just then can take the signal first.
func RaiseInfo(info siginfo.Info, mayBeFiltered bool) error {
	if mayBeFiltered && sigqueueinfo(unix.Gettid(), info) == nil || !mayBeFiltered && tgsigqueueinfo(info) == nil {
		return nil
	}
	return Raise(info.Signal)
}

// queueIsFull tries to make a mark, which needs room in the user's signal queue.
func queueIsFull() bool {
	m := NewMark()
	m.Free()
	return !m.ok
}

func sigqueueinfo(to int, info siginfo.Info) error {
	raw := siginfo.Encode(info)
	_, _, errno := unix.RawSyscall(unix.SYS_RT_SIGQUEUEINFO, uintptr(to), uintptr(info.Signal), uintptr(unsafe.Pointer(&raw)))
	return errnoErr(errno)
}

// tgsigqueueinfo sends a signal to this thread.
func tgsigqueueinfo(info siginfo.Info) error {
	raw := siginfo.Encode(info)
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_TGSIGQUEUEINFO, uintptr(pid), uintptr(unix.Gettid()), uintptr(info.Signal), uintptr(unsafe.Pointer(&raw)), 0, 0)
	return errnoErr(errno)
}

// Self is gettid.
func Self() ThreadID { return ThreadID(unix.Gettid()) }

// MainThread returns the id of the process's first thread.
func MainThread() ThreadID { return ThreadID(pid) }

// Tkill is tgkill.
func Tkill(id ThreadID, sig syscall.Signal) error { return unix.Tgkill(pid, int(id), sig) }

// pid is asked once: a Go process does not fork without exec.
var pid = unix.Getpid()
