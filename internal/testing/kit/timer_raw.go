//go:build linux || freebsd

package kit

import (
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// StartIntervalTimer has setitimer send one SIGALRM soon.
func StartIntervalTimer(t testing.TB) {
	soon := [2]unix.Timeval{1: {Usec: 1000}}
	_, _, errno := unix.Syscall(unix.SYS_SETITIMER, 0, uintptr(unsafe.Pointer(&soon)), 0)
	Equal(t, "setitimer", errno, 0)
}

// StartPOSIXTimer has a timer of timer_create send sig once, soon.
func StartPOSIXTimer(t testing.TB, sig syscall.Signal, value int32) {
	event := signalEvent(int32(sig), value)
	var id int32
	_, _, errno := unix.Syscall(timerCreate, unix.CLOCK_MONOTONIC, uintptr(unsafe.Pointer(&event)), uintptr(unsafe.Pointer(&id)))
	Equal(t, "timer_create", errno, 0)
	soon := [2]unix.Timespec{1: {Nsec: 1e6}}
	_, _, errno = unix.Syscall6(timerSettime, uintptr(id), 0, uintptr(unsafe.Pointer(&soon)), 0, 0, 0)
	Equal(t, "timer_settime", errno, 0)
}
