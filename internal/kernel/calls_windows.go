package kernel

import (
	"fmt"
	"sync"
	"syscall"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// masks stands in for the kernel, which keeps none. It lists the threads whose
// mask is not empty.
var masks struct {
	sync.Mutex
	byThread map[ThreadID]threadMask
}

type threadMask struct {
	mark Mark // keeps the id from passing to another thread
	mask signals.Set
}

// Sigprocmask changes a mask that nothing consults. old may be nil.
func Sigprocmask(how How, set signals.Set, old *signals.Set) error {
	id := Self()
	masks.Lock()
	defer masks.Unlock()
	entry, listed := masks.byThread[id]
	if old != nil {
		*old = entry.mask
	}
	entry.mask = how.Apply(entry.mask, set).Minus(signals.Unblockable())
	if entry.mask.Empty() {
		entry.mark.Free()
		delete(masks.byThread, id)
		return nil
	}
	if !listed {
		forgetEndedThreads()
		entry.mark = NewMark()
	}
	masks.byThread[id] = entry
	return nil
}

func forgetEndedThreads() {
	if masks.byThread == nil {
		masks.byThread = make(map[ThreadID]threadMask)
	}
	for id, entry := range masks.byThread {
		if entry.mark.Gone() {
			entry.mark.Free()
			delete(masks.byThread, id)
		}
	}
}

// Sigpending is always empty: nothing is delivered to a thread here.
func Sigpending() (signals.Set, error) { return signals.Set{}, nil }

// Sigqueue does not exist here.
func Sigqueue(int, syscall.Signal, int32) error { return Unsupported() }

// Self is GetCurrentThreadId.
func Self() ThreadID { return ThreadID(windows.GetCurrentThreadId()) }

// Tkill accepts only signal 0, and leaves the checking to the thread's [Mark].
func Tkill(_ ThreadID, sig syscall.Signal) error {
	if sig != 0 {
		return fmt.Errorf("a thread cannot be signalled (%w): %w", syscall.EINVAL, Unsupported())
	}
	return nil
}

// A Mark tells a thread from any later one that gets its id. Here it is a
// handle, and the id is not reused while that is open.
type Mark struct{ handle windows.Handle }

// NewMark marks this thread. If the system refuses, the mark knows nothing and
// Gone is always false.
func NewMark() Mark {
	handle, _ := windows.OpenThread(windows.SYNCHRONIZE, false, windows.GetCurrentThreadId())
	return Mark{handle}
}

// Gone reports whether the marked thread is known to have ended.
func (m Mark) Gone() bool {
	event, err := windows.WaitForSingleObject(m.handle, 0)
	return err == nil && event == windows.WAIT_OBJECT_0
}

// Free undoes NewMark.
func (m Mark) Free() {
	if m.handle != 0 {
		windows.CloseHandle(m.handle)
	}
}
