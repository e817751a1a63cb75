package hosts

import (
	"runtime"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

const sysGetpid, sysKill, sysExit = syscall.SYS_GETPID, syscall.SYS_KILL, syscall.SYS_EXIT_GROUP

// otherChild makes wait4 see a child that ends with a signal other than SIGCHLD.
const otherChild = syscall.WALL

//go:nosplit
//go:norace
func call(trap, a1, a2 uintptr) (uintptr, syscall.Errno) {
	r, _, errno := syscall.RawSyscall6(trap, a1, a2, 0, 0, 0, 0)
	return r, errno
}

// fork takes the flags of clone.
//
//go:nosplit
//go:norace
func fork(atExit syscall.Signal, flags uintptr) (pid uintptr, errno syscall.Errno) {
	if runtime.GOARCH == "s390x" {
		return call(syscall.SYS_CLONE, 0, flags|uintptr(atExit))
	}
	return call(syscall.SYS_CLONE, flags|uintptr(atExit), 0)
}

func sigaction(sig syscall.Signal, act, old *action) syscall.Errno {
	_, _, errno := syscall.RawSyscall6(syscall.SYS_RT_SIGACTION, uintptr(sig), uintptr(unsafe.Pointer(act)),
		uintptr(unsafe.Pointer(old)), setSize(), 0, 0)
	return errno
}

func setSize() uintptr {
	if strings.HasPrefix(runtime.GOARCH, "mips") {
		return 16
	}
	return 8
}

// unblock takes set, which may be nil, out of the calling thread's mask.
func unblock(set, old unsafe.Pointer) syscall.Errno {
	_, _, errno := syscall.RawSyscall6(syscall.SYS_RT_SIGPROCMASK, unix.SIG_UNBLOCK, uintptr(set), uintptr(old), setSize(), 0, 0)
	return errno
}
