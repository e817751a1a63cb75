package kernel

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Sigset is the kernel's sigset_t.
type Sigset [4]uint32

// Action is the kernel's struct sigaction.
type Action struct {
	Handler uintptr
	flags   int32
	mask    Sigset
}

// Sigprocmask changes this thread's mask.
func Sigprocmask(how How, set signals.Set) (old signals.Set, err error) {
	in, out := ToSigset(set), Sigset{}
	_, _, errno := unix.RawSyscall(unix.SYS_SIGPROCMASK, uintptr(how), uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&out)))
	return signals.Join(out[:]), errnoErr(errno)
}

// Sigpending returns what is pending for this thread or for the process.
func Sigpending() (signals.Set, error) {
	var out Sigset
	_, _, errno := unix.RawSyscall(unix.SYS_SIGPENDING, uintptr(unsafe.Pointer(&out)), 0, 0)
	return signals.Join(out[:]), errnoErr(errno)
}

// Sigsuspend returns EINTR once a handler has run.
func Sigsuspend(mask signals.Set) error {
	in := ToSigset(mask)
	_, _, errno := unix.Syscall(unix.SYS_SIGSUSPEND, uintptr(unsafe.Pointer(&in)), 0, 0)
	return errnoErr(errno)
}

// Sigwait is sigwaitinfo. It may return EINTR.
func Sigwait(set signals.Set) (siginfo.Info, error) {
	in := ToSigset(set)
	var raw siginfo.Raw
	_, _, errno := unix.Syscall(unix.SYS_SIGWAITINFO, uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&raw)), 0)
	return siginfo.Decode(raw.Bytes[:]), errnoErr(errno)
}

// Sigpoll takes a pending signal of set, or returns EAGAIN.
//
// With a timeout of zero, sigtimedwait sleeps until the next timer interrupt. But,
// as POSIX asks, it looks for a signal before it refuses an invalid timeout.
func Sigpoll(set signals.Set) (siginfo.Info, error) {
	in := ToSigset(set)
	var raw siginfo.Raw
	invalid := unix.Timespec{Nsec: -1}
	_, _, errno := unix.RawSyscall(unix.SYS_SIGTIMEDWAIT,
		uintptr(unsafe.Pointer(&in)), uintptr(unsafe.Pointer(&raw)), uintptr(unsafe.Pointer(&invalid)))
	if errno == unix.EINVAL {
		errno = unix.EAGAIN
	}
	return siginfo.Decode(raw.Bytes[:]), errnoErr(errno)
}

// Sigaction changes or reads an action. Either may be nil.
func Sigaction(sig syscall.Signal, act, old *Action) error {
	_, _, errno := unix.RawSyscall(unix.SYS_SIGACTION, uintptr(sig), uintptr(unsafe.Pointer(act)), uintptr(unsafe.Pointer(old)))
	return errnoErr(errno)
}

// Sigqueue passes value as a whole word. Every FreeBSD port of Go is
// little-endian, so the union's int member is the low half.
func Sigqueue(pid int, sig syscall.Signal, value int32) error {
	_, _, errno := unix.RawSyscall(unix.SYS_SIGQUEUE, uintptr(pid), uintptr(sig), uintptr(uint32(value)))
	return errnoErr(errno)
}

// SendAgain sends a signal to this process, and returns it as it will arrive: with its
// value, and from this process.
func SendAgain(info siginfo.Info) (siginfo.Info, error) {
	info.PID = int32(unix.Getpid())
	if realtime := signals.IsRealtime(info.Signal); realtime || info.Origin == siginfo.Queue || info.Value != 0 {
		if err := Sigqueue(int(info.PID), info.Signal, info.Value); err == nil || realtime || err == unix.EAGAIN {
			return info, err
		}
	}
	return info, unix.Kill(int(info.PID), info.Signal)
}

// Self is thr_self.
func Self() (id ThreadID) {
	unix.RawSyscall(unix.SYS_THR_SELF, uintptr(unsafe.Pointer(&id)), 0, 0)
	return id
}

// Tkill is thr_kill.
func Tkill(id ThreadID, sig syscall.Signal) error {
	_, _, errno := unix.RawSyscall(unix.SYS_THR_KILL, uintptr(id), uintptr(sig), 0)
	return errnoErr(errno)
}

func threadName(id ThreadID) (string, error) {
	threads, err := Kinfo(unix.Getpid(), true)
	if err != nil {
		return "", err
	}
	for i := range threads {
		if t := &threads[i]; ThreadID(t.TID) == id {
			return unix.ByteSliceToString(t.name[:]) + unix.ByteSliceToString(t.moreName[:]), nil
		}
	}
	return "", unix.ESRCH
}

func setThreadName(id ThreadID, name string) error {
	text := append([]byte(name), 0)
	_, _, errno := unix.RawSyscall(unix.SYS_THR_SET_NAME, uintptr(id), uintptr(unsafe.Pointer(&text[0])), 0)
	return errnoErr(errno)
}
