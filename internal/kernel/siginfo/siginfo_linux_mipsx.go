//go:build linux && (mips || mipsle || mips64 || mips64le)

package siginfo

// MIPS swaps si_code with si_errno, and numbers some codes its own way.
const (
	CodeOffset = 4
	siTimer    = -3
)
