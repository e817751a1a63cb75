package kernel

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// pause gives up the processor without telling the runtime, which in a busy process
// would not give this thread its turn back for milliseconds.
func pause(d time.Duration) {
	timeout := unix.NsecToTimespec(int64(max(d, 1)))
	unix.RawSyscall(unix.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&timeout)), 0, 0)
}
