//go:build linux && !386 && !amd64 && !riscv64 && !loong64

package kernel

// complete does nothing: the kernel supplies the way back from a handler.
func (*Action) complete() {}
