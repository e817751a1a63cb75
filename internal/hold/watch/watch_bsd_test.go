//go:build freebsd || openbsd || darwin

package watch_test

import (
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

// A slow machine can only make these waits longer.
func TestWaitForRuntimeGivesAHandlerItsTime(t *testing.T) {
	kt.Isolate(t, func() {
		w, _, err := watch.Open()
		kt.Must(t, err)
		runtime.LockOSThread()
		lasts := func(least time.Duration) {
			for range 10 {
				start := time.Now()
				w.WaitForRuntime()
				kt.Equal(t, "it has waited "+least.String(), time.Since(start) >= least, true)
			}
		}
		lasts(time.Millisecond)
		if runtime.GOOS == "freebsd" { // which alone shows a thread that has a handler's mask
			kt.NewThread().Run(func() { _, err = kernel.Sigprocmask(kernel.Block, signals.One(syscall.SIGSEGV)) })
			kt.Must(t, err)
			lasts(20 * time.Millisecond)
		}
	})
}
