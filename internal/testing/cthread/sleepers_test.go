//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

import (
	"runtime"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The runtime ignores a realtime signal on a thread of its own. On a thread that C made,
// it takes the default action.
func TestReleaseKeepsABacklogFromThreadsThatCMade(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux does the runtime catch realtime signals")
	}
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		for range 8 {
			kt.Equal(t, "the thread has started", StartIdler(), true)
		}
		for range kt.Count(70, 10) {
			h := kt.Hold(t, rt)
			kt.QueueSelf(t, rt, kt.Backlog(50))
			// Release can overlook one that a thread without a processor is still delivering.
			kt.Eventually(t, "the rest is a backlog", func() bool { return !kt.HasView || kt.AllThreadsBlock(t, rt) })
			kt.Must(t, h.Release())
		}
		kt.NoThreadBlocks(t, sigmask.Of(rt))
	})
}

func TestAHoldInterruptsNoNanosleepInC(t *testing.T) {
	kt.Isolate(t, func() {
		kt.BeBusy()
		// They start with the mask of this thread, so the signal cannot be the cause.
		thread := kt.Pin(t, usr1)
		for range 4 {
			kt.Equal(t, "the thread has started", StartNapper(usr1), true)
		}
		kt.Must(t, thread.Unpin())
		for round := range kt.AtLeast(50) {
			h := kt.Hold(t, usr1)
			kt.Allocate()
			if round%2 == 0 {
				kt.KillSelf(t, usr1)
				kt.Take(t, h, usr1)
			}
			kt.Must(t, h.Release())
		}
		kt.Equal(t, "sleeps that ended with EINTR", Interruptions(), 0)
	})
}
