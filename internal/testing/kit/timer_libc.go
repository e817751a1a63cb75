//go:build openbsd || darwin

package kit

import (
	"syscall"
	"testing"
	"time"
	"unsafe"
)

//go:linkname libcCall syscall.syscall
func libcCall(fn, a1, a2, a3 uintptr) (r1, r2 uintptr, errno syscall.Errno)

// setitimerPC enters the C function, which the Go runtime imports.
var setitimerPC uintptr

const pointerSize = unsafe.Sizeof(setitimerPC)

const _ = pointerSize // used by the assembly

// StartIntervalTimer has setitimer send one SIGALRM soon.
func StartIntervalTimer(t testing.TB) {
	soon := [2]syscall.Timeval{1: {Usec: 1000}}
	_, _, errno := libcCall(setitimerPC, 0, uintptr(unsafe.Pointer(&soon)), 0)
	Equal(t, "setitimer", errno, 0)
}

// StartPOSIXTimer fails: there is no timer_create here.
func StartPOSIXTimer(t testing.TB, _ syscall.Signal, _ int32) { t.Fatal("no POSIX timers") }

// StartTicker fails for the same reason.
func StartTicker(t testing.TB, _ syscall.Signal, _ int32, _ time.Duration) time.Duration {
	t.Fatal("no POSIX timers")
	return 0
}
