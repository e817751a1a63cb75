package kit

import (
	"maps"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Intercept has each use of a system call by this locked thread wait until before has
// returned on another. A signal ends that wait, and the call then starts over, with another
// before. It lasts as long as the thread, so it is for an isolated child.
func Intercept(t testing.TB, call uint32, before func()) { InterceptEach(t, Calls{call: before}) }

// Calls has a function for each of some system calls.
type Calls map[uint32]func()

// InterceptEach is [Intercept] for several calls. A thread can have only one of the two.
func InterceptEach(t testing.TB, before Calls) { intercept(t, 0, before) }

// InterceptEverywhere is [InterceptEach] for every thread, and for the children that they fork.
// The functions run on a goroutine, so a call that the scheduler needs, such as clone, is for
// [ListenEverywhere].
func InterceptEverywhere(t testing.TB, before Calls) {
	intercept(t, unix.SECCOMP_FILTER_FLAG_TSYNC, before)
}

func intercept(t testing.TB, flags uintptr, before Calls) {
	listeners := make(chan Listener)
	NewThread() <- func() {
		for l := <-listeners; ; {
			l.Serve(func(call uint32) { before[call]() })
		}
	}
	listeners <- listen(t, flags, slices.Collect(maps.Keys(before)))
}

// A Listener is the descriptor for which intercepted calls wait. It can be read when one does.
type Listener int

// ListenEverywhere has these calls of every thread wait until some process serves them.
func ListenEverywhere(t testing.TB, calls ...uint32) Listener {
	return listen(t, unix.SECCOMP_FILTER_FLAG_TSYNC, calls)
}

func listen(t testing.TB, flags uintptr, calls []uint32) Listener {
	// A thread that waits may keep its P, and the runtime could not stop it.
	runtime.GOMAXPROCS(max(4, runtime.GOMAXPROCS(0)))
	debug.SetGCPercent(-1)

	code := []unix.SockFilter{{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}}
	for _, call := range calls {
		code = append(code, unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ, K: call, Jf: 1},
			unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_USER_NOTIF})
	}
	code = append(code, unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW})
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	Must(t, unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
	// A kernel that knows the flag TSYNC_ESRCH can also let a call go on.
	listener, _, errno := unix.RawSyscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER,
		flags|unix.SECCOMP_FILTER_FLAG_NEW_LISTENER|unix.SECCOMP_FILTER_FLAG_TSYNC_ESRCH,
		uintptr(unsafe.Pointer(&unix.SockFprog{Len: uint16(len(code)), Filter: &code[0]})))
	if errno != 0 {
		SkipInChild("needs a seccomp filter with a supervisor: " + errno.Error())
	}
	return Listener(listener)
}

// Serve waits for one call, and lets it go on after before. It returns early if the wait fails.
func (l Listener) Serve(before func(call uint32)) {
	var call struct { // seccomp_notif
		id, _     uint64
		number, _ uint32
		_         [7]uint64
	}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(l), unix.SECCOMP_IOCTL_NOTIF_RECV, uintptr(unsafe.Pointer(&call))); errno != 0 {
		return
	}
	before(call.number)
	answer := struct {
		id, _    uint64
		_, flags uint32
	}{id: call.id, flags: unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE}
	for errno := unix.EINTR; errno == unix.EINTR; {
		_, _, errno = unix.RawSyscall(unix.SYS_IOCTL, uintptr(l), unix.SECCOMP_IOCTL_NOTIF_SEND, uintptr(unsafe.Pointer(&answer)))
	}
}
