//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// CanHold says whether the manual promises Hold on this platform.
const CanHold = runtime.GOOS == "linux" || runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64"

// NeedHold skips the test where there is no Hold.
func NeedHold(t *testing.T) {
	t.Helper()
	if !CanHold {
		t.Skip("Hold is unsupported on " + runtime.GOOS + "/" + runtime.GOARCH)
	}
}

// IsolateHold is [Isolate] for a test that needs Hold.
func IsolateHold(t *testing.T, body func()) {
	t.Helper()
	NeedHold(t)
	Isolate(t, body)
}

// BlockAtStart is a [Child.Inherit] that leaves signals blocked.
func BlockAtStart(t *testing.T, sigs ...os.Signal) func() { return func() { Pin(t, sigs...) } }

// Realtime returns SIGRTMIN+n, or skips the test.
func Realtime(t *testing.T, n int) syscall.Signal {
	t.Helper()
	sig, err := sigmask.Realtime(n)
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(runtime.GOOS + " has no realtime signals")
	}
	Must(t, err)
	return sig
}

// Usable returns the signals of set that work here: qemu-user has too few host
// signals to stand for those from 63 up.
func Usable(set sigmask.SigSet) sigmask.SigSet {
	for sig := range set.All() {
		if Emulator != "" && sig >= 63 {
			set.Remove(sig)
		}
	}
	return set
}

// Unblockable returns the signals that no mask can have.
func Unblockable() sigmask.SigSet { return sigmask.Of(unix.SIGKILL, unix.SIGSTOP) }

// StartWith returns [sigmask.Start] in the form that [StartIdler] takes.
func StartWith(c sigmask.Child) func(*exec.Cmd) error {
	return func(cmd *exec.Cmd) error { return sigmask.Start(cmd, c) }
}

// CheckSender checks info against what this kernel tells of such a signal. A pid
// of -1 means that no process sent it.
func CheckSender(t *testing.T, info sigmask.Info, origin sigmask.Origin, pid int) {
	t.Helper()
	uid := os.Getuid()
	if runtime.GOOS == "openbsd" || runtime.GOOS == "darwin" && info.Origin != sigmask.OriginChild {
		origin, pid = sigmask.OriginUnknown, -1
	}
	if pid == -1 {
		uid = -1
	}
	Equal(t, "origin", info.Origin, origin)
	if GVisor && origin != sigmask.OriginQueue && origin != sigmask.OriginChild && isThreadOf(pid, info.PID) {
		pid = info.PID // it names the thread that sent the signal
	}
	Equal(t, "pid", info.PID, pid)
	Equal(t, "uid", info.UID, uid)
}

// isThreadOf reports whether procfs lists thread id under process pid.
func isThreadOf(pid, id int) bool {
	_, err := os.Stat(fmt.Sprintf("/proc/%d/task/%d", pid, id))
	return err == nil
}

// OnceAsleep calls f when the calling thread has gone to sleep in the kernel.
func OnceAsleep(t *testing.T, f func()) {
	id := ThreadID()
	go func() {
		Eventually(t, "the thread sleeps", func() bool { return Sleeping(t, id) })
		f()
	}()
}
