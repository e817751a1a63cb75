//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// QueueSelf queues sig to this process with each of the values 0 to n-1.
func QueueSelf(t testing.TB, sig syscall.Signal, n int) {
	t.Helper()
	for value := range n {
		Must(t, sigmask.Queue(os.Getpid(), sig, value))
	}
}

// Meet has the calling thread, which is locked, get the held realtime signal rt, and
// takes it. The hold then blocks rt on the thread. It works in a sandbox and in a bubble.
func Meet(t *testing.T, h *sigmask.Held, rt syscall.Signal) {
	t.Helper()
	met := func() bool {
		QueueHere(t, rt)
		info, err := h.Wait(t.Context())
		Must(t, err)
		Equal(t, "signal", info.Signal, rt)
		mask, err := kernel.Sigprocmask(kernel.Block, signals.Set{})
		Must(t, err)
		return mask.Has(rt)
	}
	const what = "the hold blocks the signal on this thread"
	if runtime.GOOS == "linux" {
		Equal(t, what, met(), true)
	} else {
		Eventually(t, what, met) // another thread can get what QueueHere sends
	}
}
