package kit

import (
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

// GVisor is true on that imitation of Linux. Every release of it gives this date as
// the one on which it was built.
var GVisor = func() bool {
	if runtime.GOOS != "linux" {
		return false
	}
	version, _ := os.ReadFile("/proc/version")
	return strings.Contains(string(version), "#1 SMP Sun Jan 10 15:06:54 PST 2016")
}()

// SkipOnGVisor skips a test there. The reason goes on from the word "gVisor".
func SkipOnGVisor(t testing.TB, reason string) {
	t.Helper()
	if GVisor {
		t.Skip("gVisor " + reason)
	}
}

// KillerID returns the pid that the receiver is given for a kill by this goroutine. gVisor
// gives the thread's id, so there the goroutine keeps its thread from now on.
func KillerID() int {
	if !GVisor {
		return os.Getpid()
	}
	runtime.LockOSThread()
	return int(kernel.Self())
}

// Backlog returns n, or as many instances of one realtime signal as this kernel can
// queue, if that is fewer.
func Backlog(n int) int {
	if GVisor {
		return min(n, 32)
	}
	return n
}
