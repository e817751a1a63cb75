package kernel

import (
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A Mark tells a thread from any later one that gets its id. Here it is a timer
// on the thread's CPU clock, never armed: the timer refers to the thread itself,
// and setting it fails once the thread is gone.
type Mark struct {
	timer int32
	ok    bool
}

// timersLeak is set once a timer could not be deleted. Each takes a place in the user's
// signal queue, so no more are made.
var timersLeak atomic.Bool

// NewMark marks this thread. If the kernel refuses, as it does while the user's
// signal queue is full, the mark knows nothing and Gone is always false.
func NewMark() (m Mark) {
	if timersLeak.Load() {
		return m
	}
	const sigevNone = 1
	event := struct {
		_      uintptr // value
		_      int32   // signal
		notify int32
		_      [56]byte
	}{notify: sigevNone}
	_, _, errno := unix.RawSyscall(unix.SYS_TIMER_CREATE, unix.CLOCK_THREAD_CPUTIME_ID,
		uintptr(unsafe.Pointer(&event)), uintptr(unsafe.Pointer(&m.timer)))
	m.ok = errno == 0
	return m
}

// Gone reports whether the marked thread is known to have ended.
func (m Mark) Gone() bool {
	if !m.ok {
		return false
	}
	var disarmed [4]int64
	_, _, errno := unix.RawSyscall6(unix.SYS_TIMER_SETTIME, uintptr(m.timer), 0, uintptr(unsafe.Pointer(&disarmed)), 0, 0, 0)
	return errno == unix.ESRCH
}

// Free undoes NewMark.
func (m Mark) Free() {
	if m.ok {
		_, _, errno := unix.RawSyscall(unix.SYS_TIMER_DELETE, uintptr(m.timer), 0, 0)
		timersLeak.Store(errno != 0)
	}
}
