//go:build amd64 || arm64

package main

import (
	"os"
	"os/exec"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// startAsReaper has the kernel give init its orphans, as it would give pid 1.
func startAsReaper(t *testing.T, cmd *exec.Cmd) *program.Process {
	cmd.Env = append(cmd.Env, reaperVar+"=1")
	return program.Start(t, cmd)
}

const reaperVar = "SIGMASK_TEST_REAPER"

func init() {
	if os.Getenv(reaperVar) == "" {
		return
	}
	program.Must(os.Unsetenv(reaperVar))
	const byPID, reapAcquire = 0, 2 // P_PID, PROC_REAP_ACQUIRE
	if _, _, errno := unix.Syscall6(unix.SYS_PROCCTL, byPID, uintptr(os.Getpid()), reapAcquire, 0, 0, 0); errno != 0 {
		program.Must(os.NewSyscallError("procctl", errno))
	}
}
