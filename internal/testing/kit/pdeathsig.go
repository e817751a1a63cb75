//go:build linux || freebsd

package kit

import (
	"syscall"
	"testing"
)

// DieWithParent returns the attributes of a child whose Pdeathsig is SIGKILL.
func DieWithParent(testing.TB) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
}
