//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"os"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
)

// HoldSet is [Hold] for a set.
func HoldSet(t *testing.T, set sigmask.SigSet) *sigmask.Held {
	t.Helper()
	h, err := sigmask.Hold(set)
	Must(t, err)
	return h
}

// QueueSelf queues sig to this process with each of the values 0 to n-1.
func QueueSelf(t testing.TB, sig syscall.Signal, n int) {
	t.Helper()
	for value := range n {
		Must(t, sigmask.Queue(os.Getpid(), sig, value))
	}
}
