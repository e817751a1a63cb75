//go:build linux && (mips || mipsle || mips64 || mips64le)

package kernel

const saSiginfo, saNocldwait = 8, 0x10000

// Action is the kernel's struct sigaction, which begins with its flags here.
type Action struct {
	flags   uint32
	Handler uintptr
	mask    Sigset
	_       [2]uintptr // qemu-user writes past the mask
}
