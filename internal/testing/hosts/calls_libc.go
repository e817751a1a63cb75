//go:build (openbsd || darwin) && (amd64 || arm64)

package hosts

import (
	"syscall"
	"unsafe"
)

//go:linkname libcCall syscall.rawSyscall
func libcCall(fn, a1, a2, a3 uintptr) (r1, r2 uintptr, errno syscall.Errno)

// These enter C functions that the standard library imports.
var sysFork, sysGetpid, sysKill, sysExit, sysSigaction, sysSigmask uintptr

// Every child ends with SIGCHLD here.
const otherChild = 0

//go:nosplit
//go:norace
func call(fn, a1, a2 uintptr) (uintptr, syscall.Errno) {
	r, _, errno := libcCall(fn, a1, a2, 0)
	return uintptr(int32(r)), errno
}

//go:nosplit
//go:norace
func fork(syscall.Signal, uintptr) (pid uintptr, errno syscall.Errno) { return call(sysFork, 0, 0) }

func sigaction(sig syscall.Signal, act, old *action) syscall.Errno {
	_, _, errno := libcCall(sysSigaction, uintptr(sig), uintptr(unsafe.Pointer(act)), uintptr(unsafe.Pointer(old)))
	return errno
}

// unblock takes set, which may be nil, out of the calling thread's mask.
func unblock(set, old unsafe.Pointer) syscall.Errno {
	const sigUnblock = 2
	r, _, _ := libcCall(sysSigmask, sigUnblock, uintptr(set), uintptr(old))
	return syscall.Errno(int32(r))
}
