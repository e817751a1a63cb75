//go:build amd64 || arm64

package hosts

import (
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Here the handler makes its calls through the C library. With one processor that is never
// given up, nothing reads what it writes.
func TestTheHandlerLeavesErrnoAlone(t *testing.T) {
	kt.Isolate(t, func() {
		runtime.GOMAXPROCS(1)
		kt.Pin(t, syscall.SIGURG)
		h := kt.Hold(t, usr1)
		kt.Equal(t, "errno", raiseAndWatchErrno(usr1, kt.Count(70_000, 10_000)), 0)
		kt.Take(t, h, usr1)
	})
}

func TestADefaultActionWithoutADescriptorLeavesErrnoAlone(t *testing.T) {
	kt.Isolate(t, func() {
		kt.Pin(t)
		_, err := sigmask.Observe(of(tstp))
		kt.Must(t, err)
		kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{}))
		kt.ExpectStop(tstp)
		kt.Equal(t, "errno", raiseAndWatchErrno(tstp, 1), 0)
		kt.AwaitSender(t)
	})
}
