// Package proc reads what procfs and sysctl say of a process: its signal sets, its
// threads, and whatever else decides the effect of a signal. It changes nothing.
package proc

import "github.com/go-sigmask/sigmask/internal/signals"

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
