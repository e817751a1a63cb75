package kit

import "golang.org/x/sys/unix"

const timerCreate, timerSettime, timerGettime = unix.SYS_KTIMER_CREATE, unix.SYS_KTIMER_SETTIME, unix.SYS_KTIMER_GETTIME

// signalEvent returns a struct sigevent: SIGEV_SIGNAL, the signal, the value.
func signalEvent(sig, value int32) [20]int32 { return [20]int32{1, sig, value} }
