// Package proc reads what procfs and sysctl say of a process: its signal sets, its
// threads, and whatever else decides the effect of a signal. It changes nothing.
package proc

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// Process is the state of a process. Its threads are in no particular order.
type Process struct {
	Pending, Ignored, Caught signals.Set
	Threads                  []ThreadState
}

// ThreadState is the state of one thread. Pending is what was sent to it alone.
type ThreadState struct {
	ID               int
	Blocked, Pending signals.Set
}

// InRuntime reports whether the thread has the mask that the Go runtime sets in its handler and
// around a fork, and never for long. The C libraries and [signals.Full] leave out signal 32.
func (t ThreadState) InRuntime() bool { return t.Blocked.Has(syscall.SIGSEGV) && t.Blocked.Has(32) }
