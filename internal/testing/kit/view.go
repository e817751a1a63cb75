//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"os"
	"runtime"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
)

// A View is what procfs or sysctl shows of a process. It is read with code of
// its own, so that it can bear witness against the library.
type View struct {
	Pending, Ignored, Caught sigmask.SigSet
	Threads                  map[int]ThreadView
}

// A ThreadView is one thread's part of a View.
type ThreadView struct{ Blocked, Pending sigmask.SigSet }

// HasView reports whether [ViewOf] works here.
var HasView = Emulator == "" && !GVisor && runtime.GOOS != "darwin"

// NeedView skips a test that cannot do without a View.
func NeedView(t testing.TB) {
	t.Helper()
	SkipOnGVisor(t, "shows no masks or pending signals in procfs")
	if Emulator != "" {
		t.Skip("under qemu-user, procfs shows the host's signal numbers and the emulator's masks")
	} else if !HasView {
		t.Skip("macOS does not show the masks of threads")
	}
}

// OwnView returns the View of this process.
func OwnView(t testing.TB) View {
	t.Helper()
	return ViewOf(t, os.Getpid())
}

// ThreadID returns the id of the calling thread.
func ThreadID() int { return int(kernel.Self()) }

// OwnMask returns the kernel's mask for the calling thread, which is locked.
func OwnMask(t testing.TB) sigmask.SigSet {
	t.Helper()
	if !HasView {
		return askMask(t)
	}
	thread, found := OwnView(t).Threads[ThreadID()]
	if !found {
		t.Fatalf("the kernel does not list thread %d", ThreadID())
	}
	return thread.Blocked
}

// NoThreadBlocks waits until no thread blocks a signal of set, but for the one
// of os/signal, which blocks what nobody has asked for. A thread in a handler
// blocks everything for a moment, so one look is not enough.
func NoThreadBlocks(t testing.TB, set sigmask.SigSet) {
	t.Helper()
	if !HasView {
		return
	}
	Eventually(t, "no thread blocks "+set.String(), func() bool {
		sawSignalThread := false
		for _, thread := range OwnView(t).Threads {
			b := thread.Blocked
			if !sawSignalThread && b.Has(syscall.SIGXFSZ) && !b.Has(syscall.SIGSEGV) {
				sawSignalThread = true
			} else if b.Intersect(set).Len() > 0 {
				return false
			}
		}
		return true
	})
}

// AllThreadsBlock reports whether every thread blocks sig, and none is in a handler.
func AllThreadsBlock(t testing.TB, sig syscall.Signal) bool {
	for _, thread := range OwnView(t).Threads {
		if !thread.Blocked.Has(sig) || thread.Blocked.Has(syscall.SIGSEGV) {
			return false
		}
	}
	return true
}

// fromBits returns the set of the signals n for which bit n-1 is set.
func fromBits(n int, bit func(i int) bool) (set sigmask.SigSet) {
	for i := range n {
		if bit(i) {
			set = set.Union(sigmask.Of(syscall.Signal(i + 1)))
		}
	}
	return set
}

// Descriptors returns how many descriptors this process has open.
func Descriptors() (n int) {
	for fd := range 512 {
		if _, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); err == nil {
			n++
		}
	}
	return n
}
