//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"fmt"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
)

// KillSelf sends sig to this process.
func KillSelf(t testing.TB, sig syscall.Signal) {
	t.Helper()
	Must(t, syscall.Kill(os.Getpid(), sig))
}

// DieOf sends this process a signal that must end it.
func DieOf(t testing.TB, sig syscall.Signal) {
	t.Helper()
	ReadyToDie()
	KillSelf(t, sig)
	time.Sleep(Patience)
	t.Fatalf("the process has survived %s", sigmask.Name(sig))
}

// Fate waits until a child ends or stops, and tells how: "exit 0", "killed by
// SIGTERM" or "stopped by SIGTSTP". The options are those of wait4.
func Fate(t testing.TB, pid, options int) string {
	t.Helper()
	status, err := Wait4(pid, syscall.WUNTRACED|options)
	Must(t, err)
	return Describe(status)
}

// Wait4 is the system call, tried again after a signal.
func Wait4(pid, options int) (status syscall.WaitStatus, err error) {
	for err = syscall.EINTR; err == syscall.EINTR; {
		_, err = syscall.Wait4(pid, &status, options, nil)
	}
	return status, err
}

// Describe puts a wait status as [Fate] does.
func Describe(status syscall.WaitStatus) string {
	switch {
	case status.Stopped():
		return "stopped by " + sigmask.Name(status.StopSignal())
	case status.Signaled():
		return "killed by " + sigmask.Name(status.Signal())
	}
	return fmt.Sprint("exit ", status.ExitStatus())
}
