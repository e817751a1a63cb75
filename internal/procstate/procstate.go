// Package procstate reads the signal state of any process from the kernel.
package procstate

import "github.com/go-sigmask/sigmask/internal/bitset"

// Process is the state of a process. Its threads are in no particular order.
type Process struct {
	Pending, Ignored, Caught bitset.Set
	Threads                  []Thread
}

// Thread is the state of one thread. Pending is what was sent to it alone.
type Thread struct {
	ID               int
	Blocked, Pending bitset.Set
}
