package program

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// StartAsPID1 is [Start] for the first process of a new PID namespace.
func StartAsPID1(t *testing.T, cmd *exec.Cmd) *Process {
	t.Helper()
	if kt.Emulator != "" {
		t.Skip("qemu-user has threads of its own, and cannot start a child in a new namespace")
	}
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	}
	attr := cmd.SysProcAttr
	attr.Cloneflags = syscall.CLONE_NEWPID
	if os.Getuid() != 0 {
		attr.Cloneflags |= syscall.CLONE_NEWUSER
		attr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}
	}
	p, err := start(t, cmd)
	if err != nil {
		t.Skipf("needs a PID namespace: %v", err)
	}
	return p
}
