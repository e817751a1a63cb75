//go:build freebsd || openbsd

package kernel

import (
	"strconv"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// A Mark tells a thread from any later one that gets its id. Here it is a
// thread name of its own, since these kernels have no handle to a thread.
type Mark struct {
	id             ThreadID
	name, previous string
}

var marks atomic.Uint32

// NewMark marks this thread. If the kernel refuses, the mark knows nothing and
// Gone is always false.
func NewMark() Mark {
	id := Self()
	name := "sigmask-" + strconv.FormatUint(uint64(marks.Add(1)), 36)
	previous, err := threadName(id)
	if err != nil || setThreadName(id, name) != nil {
		return Mark{}
	}
	return Mark{id, name, previous}
}

// Gone reports whether the marked thread is known to have ended.
func (m Mark) Gone() bool {
	if m.name == "" {
		return false
	}
	name, err := threadName(m.id)
	return err == unix.ESRCH || err == nil && name != m.name
}

// Free undoes NewMark.
func (m Mark) Free() {
	if m.name != "" && !m.Gone() {
		setThreadName(m.id, m.previous)
	}
}
