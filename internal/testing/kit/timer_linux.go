package kit

import (
	"strconv"

	"golang.org/x/sys/unix"
)

const timerCreate, timerSettime, timerGettime = unix.SYS_TIMER_CREATE, unix.SYS_TIMER_SETTIME, unix.SYS_TIMER_GETTIME

// signalEvent returns a struct sigevent: the value's union, then the signal.
func signalEvent(sig, value int32) [16]int32 { return [16]int32{0: value, strconv.IntSize / 32: sig} }
