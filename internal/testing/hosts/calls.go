//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"syscall"
	"unsafe"
)

// An action has room for any kernel's struct sigaction. Its zero value is SIG_DFL.
type action [8]uint64

func (a *action) words() *[16]uint32 { return (*[16]uint32)(unsafe.Pointer(a)) }

// forkWorker forks without exec, as C code does. The child sends sig to itself, unless
// that is 0, and exits with 0 if it is still there. The parent then gets atExit.
//
// The child has no runtime to grow its stack or to schedule it.
//
//go:nosplit
//go:norace
func forkWorker(sig, atExit syscall.Signal, flags uintptr) (int, syscall.Errno) {
	pid, errno := fork(atExit, flags)
	if pid == 0 && errno == 0 {
		pid, _ = call(sysGetpid, 0, 0)
		call(sysKill, pid, uintptr(sig))
		call(sysExit, 0, 0)
	}
	return int(pid), errno
}
