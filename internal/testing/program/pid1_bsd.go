//go:build freebsd || openbsd || darwin

package program

import (
	"os/exec"
	"runtime"
	"testing"
)

// StartAsPID1 skips the test.
func StartAsPID1(t *testing.T, _ *exec.Cmd) *Process {
	t.Helper()
	t.Skip(runtime.GOOS + " has no PID namespaces")
	return nil
}
