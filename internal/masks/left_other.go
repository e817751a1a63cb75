//go:build linux || openbsd || darwin

package masks

import (
	"slices"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
)

// left returns the threads that are to be interrupted, and how many the kernel lists in all.
// Linux ends a thread for an exec without giving it a signal, so telling each once is enough.
func (told Told) left() (ids []kernel.ThreadID, all int) {
	listed := proc.Threads()
	return slices.DeleteFunc(listed, func(id kernel.ThreadID) bool { return told.times[id] > 0 }), len(listed)
}
