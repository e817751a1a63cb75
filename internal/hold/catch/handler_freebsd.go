//go:build amd64 || arm64

package catch

import "golang.org/x/sys/unix"

// The system calls that the handlers make.
const (
	sysGettid = unix.SYS_THR_SELF
	sysWrite  = unix.SYS_WRITE
)

const _ = sysGettid + sysWrite // used by the assembly
