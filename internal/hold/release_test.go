//go:build linux || (freebsd && (amd64 || arm64))

package hold_test

import (
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Sent to the process instead, the signal would have its effect a moment too late.
func TestReleaseOnAThreadThatBlocksASignalRaisesItOnAnother(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Child{DiesOf: syscall.SIGTERM}.Run(t, func() {
		kt.Pin(t, syscall.SIGTERM)
		h := kt.Hold(t, syscall.SIGTERM)
		kt.NewThread().Run(func() { kt.RaiseHere(t, syscall.SIGTERM) })
		kt.ReadyToDie()
		h.Release()
		syscall.Exit(1)
	})
}

// This does what the runtime does around a fork: it reads the mask, and later puts back what it read.
func TestReleaseWaitsForAForkThatHasSavedAMask(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		masks.ForkPatience = kt.Patience
		h := kt.Hold(t, rt)
		kt.Meet(t, h, rt)

		syscall.ForkLock.Lock()
		saved, err := kernel.Sigprocmask(kernel.Block, signals.Set{})
		kt.Must(t, err)
		released := make(chan error, 1)
		go func() { released <- h.Release() }()
		stacks := make([]byte, 1<<20)
		kt.Eventually(t, "Release has returned or is waiting", func() bool {
			return len(released) > 0 || strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "RWMutex).RLock")
		})
		_, err = kernel.Sigprocmask(kernel.SetMask, saved)
		kt.Must(t, err)
		syscall.ForkLock.Unlock()

		kt.Must(t, kt.Receive(t, "Release", released))
		mask, err := kernel.Sigprocmask(kernel.Block, signals.Set{})
		kt.Must(t, err)
		kt.Equal(t, "the signal is still blocked", mask.Has(rt), false)
	})
}

// Such a thread answers no interrupt. A later one with its id would have its bits, and
// every mask call would take the slow way.
func TestReleaseForgetsTheBitsOfAThreadThatHasEnded(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		h, id := kt.Hold(t, rt), kernel.ThreadID(0)
		for id == 0 {
			kt.Elsewhere(func() {
				if runtime.LockOSThread(); kernel.Self() != mainThread {
					kt.Meet(t, h, rt)
					id = kernel.Self()
				}
			})
		}
		kt.Eventually(t, "the thread has ended", func() bool { return kernel.Ended(id) })
		kt.Must(t, h.Release())
		for m := range handler.ThreadMasks {
			kt.Equal(t, "an entry is that thread's", m.Thread() == id, false)
		}
	})
}

// mainThread runs package initialisation. The runtime never ends it.
var mainThread = kernel.Self()
