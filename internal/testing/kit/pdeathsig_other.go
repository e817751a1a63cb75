//go:build openbsd || darwin

package kit

import (
	"runtime"
	"syscall"
	"testing"
)

// DieWithParent skips the test.
func DieWithParent(t testing.TB) *syscall.SysProcAttr {
	t.Skip(runtime.GOOS + " has no Pdeathsig")
	return nil
}
