package hosts

import (
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The thread that forks waits in vfork meanwhile, with every signal blocked, and keeps
// syscall.ForkLock.
func init() {
	stalls["Start before the exec"] = func(t *testing.T, cmd *exec.Cmd, c sigmask.Child, wait func()) func() error {
		cmd.SysProcAttr = kt.DieWithParent(t)
		kt.InterceptEverywhere(t, kt.Calls{unix.SYS_EXECVE: wait})
		return func() error { return sigmask.Start(cmd, c) }
	}
}
