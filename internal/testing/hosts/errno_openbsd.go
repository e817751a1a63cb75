//go:build amd64 || arm64

package hosts

import (
	"syscall"
	"unsafe"
)

// These enter C functions that the runtime imports.
var sysErrno, sysThrkill uintptr

// raiseAndWatchErrno sends sig to the calling thread n times, and returns the first
// value other than 0 that it finds in errno. It never enters the scheduler.
//
//go:nosplit
//go:norace
func raiseAndWatchErrno(sig syscall.Signal, n int) syscall.Errno {
	address, _, _ := libcCall(sysErrno, 0, 0, 0)
	errno := *(**int32)(unsafe.Pointer(&address))
	for *errno = 0; n > 0 && *errno == 0; n-- {
		libcCall(sysThrkill, 0, uintptr(sig), 0)
	}
	return syscall.Errno(*errno)
}
