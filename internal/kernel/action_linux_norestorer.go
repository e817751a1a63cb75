//go:build linux && (riscv64 || loong64)

package kernel

const saSiginfo, saNocldwait = 4, 2

// Action is the kernel's struct sigaction, which has no restorer here.
type Action struct {
	Handler uintptr
	flags   uintptr
	mask    Sigset

	// qemu-user 7.2 believes in a restorer, and so reads and writes the mask
	// one word further on.
	emulatedMask Sigset
}

func (act *Action) complete() { act.emulatedMask = act.mask }
