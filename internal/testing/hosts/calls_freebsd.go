//go:build amd64 || arm64

package hosts

import (
	"syscall"
	"unsafe"
)

const sysGetpid, sysKill, sysExit = syscall.SYS_GETPID, syscall.SYS_KILL, syscall.SYS_EXIT

// otherChild makes wait4 see a child that ends with a signal other than SIGCHLD.
const otherChild = syscall.WLINUXCLONE

//go:nosplit
//go:norace
func call(trap, a1, a2 uintptr) (uintptr, syscall.Errno) {
	r, _, errno := syscall.RawSyscall(trap, a1, a2, 0)
	return r, errno
}

// fork takes the flags of rfork.
//
//go:nosplit
//go:norace
func fork(atExit syscall.Signal, flags uintptr) (pid uintptr, errno syscall.Errno) {
	const rfFDG, rfProc, rfTSigZmb, signalShift = 1 << 2, 1 << 4, 1 << 19, 20
	return call(syscall.SYS_RFORK, flags|rfFDG|rfProc|rfTSigZmb|uintptr(atExit)<<signalShift, 0)
}

func sigaction(sig syscall.Signal, act, old *action) syscall.Errno {
	const sysSigaction = 416
	_, _, errno := syscall.RawSyscall(sysSigaction, uintptr(sig), uintptr(unsafe.Pointer(act)), uintptr(unsafe.Pointer(old)))
	return errno
}

// unblock takes set, which may be nil, out of the calling thread's mask.
func unblock(set, old unsafe.Pointer) syscall.Errno {
	const sysSigprocmask, sigUnblock = 340, 2
	_, _, errno := syscall.RawSyscall(sysSigprocmask, sigUnblock, uintptr(set), uintptr(old))
	return errno
}
