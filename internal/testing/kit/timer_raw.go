//go:build linux || freebsd

package kit

import (
	"syscall"
	"testing"
	"time"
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
	setTimer(t, createTimer(t, sig, value), time.Millisecond, 0)
}

// StartTicker has a timer of timer_create send sig at every interval. It returns the
// kernel's own interval, which on FreeBSD is at least a tick of its clock.
func StartTicker(t testing.TB, sig syscall.Signal, value int32, interval time.Duration) (actual time.Duration) {
	id := createTimer(t, sig, value)
	setTimer(t, id, interval, interval)
	var times [2]unix.Timespec
	_, _, errno := unix.Syscall(timerGettime, uintptr(id), uintptr(unsafe.Pointer(&times)), 0)
	Equal(t, "timer_gettime", errno, 0)
	return time.Duration(times[0].Nano())
}

func createTimer(t testing.TB, sig syscall.Signal, value int32) (id int32) {
	event := signalEvent(int32(sig), value)
	_, _, errno := unix.Syscall(timerCreate, unix.CLOCK_MONOTONIC, uintptr(unsafe.Pointer(&event)), uintptr(unsafe.Pointer(&id)))
	Equal(t, "timer_create", errno, 0)
	return id
}

func setTimer(t testing.TB, id int32, first, interval time.Duration) {
	times := [2]unix.Timespec{unix.NsecToTimespec(int64(interval)), unix.NsecToTimespec(int64(first))}
	_, _, errno := unix.Syscall6(timerSettime, uintptr(id), 0, uintptr(unsafe.Pointer(&times)), 0, 0, 0)
	Equal(t, "timer_settime", errno, 0)
}
