package signals

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// RTMin is SIGRTMIN as glibc counts it, whichever C library the program has. The
// kernel's own range starts at 32.
const RTMin = 34

// Private returns the signals that the C library keeps for itself. Go uses 33
// as well, for syscall.AllThreadsSyscall.
func Private() Set { return Range(32, 33) }

func init() {
	if linkedWithMusl() {
		contested = One(34)
	}
}

// linkedWithMusl reads the action of signal 33. The Go runtime gives that a handler in a
// program without cgo, and glibc by the time that there is a second thread. musl does so
// only at the first pthread_cancel, which is why this cannot wait until it is needed.
func linkedWithMusl() bool {
	var action [8]uintptr
	_, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGACTION, 33, 0, uintptr(unsafe.Pointer(&action)), Max/8, 0, 0)
	const sigIgn = 1
	return errno == 0 && action[handlerWord] <= sigIgn && runtime.GOOS != "android"
}

func alsoHarmless() Set { return Set{} }
