package program

import (
	"os/exec"
	"syscall"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// StartAsPID1 is [Start] for the first process of a new PID namespace.
func StartAsPID1(t *testing.T, cmd *exec.Cmd) *Process {
	t.Helper()
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	}
	kt.AsPID1(t, cmd.SysProcAttr)
	p, err := start(t, cmd)
	if err != nil {
		t.Skipf("needs a PID namespace: %v", err)
	}
	return p
}
