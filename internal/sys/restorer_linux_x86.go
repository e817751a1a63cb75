//go:build linux && (386 || amd64)

package sys

import "unsafe"

const pointerSize = unsafe.Sizeof(uintptr(0))

// sigreturnPC is the address of code that calls rt_sigreturn.
var sigreturnPC uintptr

const _ = pointerSize // used by the assembly

// complete gives the handler somewhere to return to, which x86 leaves to
// the program.
func (act *Action) complete() {
	const saRestorer = 0x04000000
	act.flags |= saRestorer
	act.restorer = sigreturnPC
}
