//go:build !mips && !mipsle && !mips64 && !mips64le

package api_test

import (
	"os"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// With the code of sigqueue, the runtime would take it for a fault.
func TestReleaseHandsAQueuedSIGSTKFLTToOsSignal(t *testing.T) {
	kt.Isolate(t, func() {
		c, h := kt.Notify(syscall.SIGSTKFLT), kt.Hold(t, syscall.SIGSTKFLT)
		kt.Must(t, sigmask.Queue(os.Getpid(), syscall.SIGSTKFLT, 1))
		kt.AwaitPending(t, h, syscall.SIGSTKFLT)
		kt.Must(t, h.Release())
		kt.Receive(t, "SIGSTKFLT", c)
	})
}
