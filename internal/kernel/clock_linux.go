package kernel

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// See [pause] for why the call is raw.
func monotonic() time.Duration {
	var now unix.Timespec
	unix.RawSyscall(unix.SYS_CLOCK_GETTIME, unix.CLOCK_MONOTONIC, uintptr(unsafe.Pointer(&now)), 0)
	return time.Duration(now.Nano())
}

// CPUTime reads the CPU clock of one of this process's threads. If the kernel refuses,
// the thread is taken to have run all the time.
func CPUTime(id ThreadID) (_ time.Duration, alive bool) {
	const perThread, scheduler = 4, 2
	var now unix.Timespec
	_, _, errno := unix.RawSyscall(unix.SYS_CLOCK_GETTIME, ^uintptr(id)<<3|perThread|scheduler, uintptr(unsafe.Pointer(&now)), 0)
	if errno != 0 {
		return Now(), errno != unix.EINVAL
	}
	return time.Duration(now.Nano()), true
}

// pause gives up the processor without telling the runtime, which in a busy process
// would not give this thread its turn back for milliseconds.
func pause(d time.Duration) {
	timeout := unix.NsecToTimespec(int64(max(d, 1)))
	unix.RawSyscall(unix.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&timeout)), 0, 0)
}

func sleep(d time.Duration) {
	timeout := unix.NsecToTimespec(int64(d))
	unix.Nanosleep(&timeout, nil)
}
