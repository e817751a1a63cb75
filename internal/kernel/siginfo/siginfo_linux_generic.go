//go:build linux && !(mips || mipsle || mips64 || mips64le)

package siginfo

const (
	codeOffset = 8
	siTimer    = -2
)
