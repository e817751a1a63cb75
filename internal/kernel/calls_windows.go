package kernel

import (
	"fmt"
	"syscall"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// Sigset has room for the signals of [signals.All].
type Sigset [1]uint32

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
