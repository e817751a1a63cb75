package kit

import (
	"os"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// QueueHere queues sig so that it looks like a signal for the process, and lands
// on the calling thread.
func QueueHere(t testing.TB, sig syscall.Signal) {
	const siQueue = -1 // MIPS has the code in the second field, the rest in the third
	info := [32]int32{int32(sig), siQueue, siQueue}
	_, _, errno := unix.Syscall6(unix.SYS_RT_TGSIGQUEUEINFO, uintptr(os.Getpid()), uintptr(unix.Gettid()), uintptr(sig),
		uintptr(unsafe.Pointer(&info)), 0, 0)
	Equal(t, "rt_tgsigqueueinfo", errno, 0)
}
