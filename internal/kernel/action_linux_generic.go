//go:build linux && !(mips || mipsle || mips64 || mips64le || riscv64 || loong64)

package kernel

const saSiginfo, saNocldwait = 4, 2

// Action is the kernel's struct sigaction.
type Action struct {
	Handler  uintptr
	flags    uintptr
	restorer uintptr
	mask     Sigset
}
