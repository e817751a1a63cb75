//go:build linux && (386 || amd64)

package kernel

// sigreturnPC is the address of code that calls rt_sigreturn.
var sigreturnPC uintptr

// Restorer returns the address to which the handler of a [NewAction] returns.
func Restorer() uintptr { return sigreturnPC }

// complete gives the handler somewhere to return to, which x86 leaves to
// the program.
func (act *Action) complete() {
	const saRestorer = 0x04000000
	act.flags |= saRestorer
	act.restorer = sigreturnPC
}
