//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

// SignalThread sends sig to a thread of this process, as C code would.
func SignalThread(t testing.TB, id int, sig syscall.Signal) {
	t.Helper()
	Must(t, kernel.Tkill(kernel.ThreadID(id), sig))
}

// RaiseHere sends sig to the calling thread. Unless that blocks it, its action
// has run on return.
func RaiseHere(t testing.TB, sig syscall.Signal) {
	t.Helper()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	SignalThread(t, ThreadID(), sig)
}
