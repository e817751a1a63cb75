//go:build riscv64 || loong64

package kit

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Here qemu-user 7.2 reads an action's mask one word too far on, so the runtime's handlers run
// with nothing blocked. The library's could then interrupt one, whose return would undo its
// change to the mask. This gives them the mask that a kernel would have read.
func init() {
	for sig := uintptr(1); sig <= 64 && Emulator != ""; sig++ {
		var act struct{ handler, flags, mask, emulatedMask uint64 }
		unix.RawSyscall6(unix.SYS_RT_SIGACTION, sig, 0, uintptr(unsafe.Pointer(&act)), 8, 0, 0)
		if act.emulatedMask = act.mask; act.handler > 1 {
			unix.RawSyscall6(unix.SYS_RT_SIGACTION, sig, uintptr(unsafe.Pointer(&act)), 0, 8, 0, 0)
		}
	}
}
