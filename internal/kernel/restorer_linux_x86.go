//go:build linux && (386 || amd64)

package kernel

// sigreturnPC is the address of code that calls rt_sigreturn.
var sigreturnPC uintptr

// complete gives the handler somewhere to return to, which x86 leaves to
// the program.
func (act *Action) complete() {
	const saRestorer = 0x04000000
	act.flags |= saRestorer
	act.restorer = sigreturnPC
}
