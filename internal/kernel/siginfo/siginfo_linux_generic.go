//go:build linux && !(mips || mipsle || mips64 || mips64le)

package siginfo

const (
	CodeOffset = 8
	siTimer    = -2
)
