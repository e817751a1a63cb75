package kernel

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
