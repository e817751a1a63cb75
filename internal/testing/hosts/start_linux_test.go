package hosts

import (
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The forking thread can unblock a held realtime signal only once the kernel's queue is
// empty. A timer is armed again as its signal is taken, so with many that never happens.
func TestStartGivesUpInAFloodThatNeverEnds(t *testing.T) {
	if testing.Short() {
		t.Skip("Start takes a million signals before it gives up")
	}
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		h := kt.Hold(t, rt)
		var stops []func()
		for range 500 {
			_, stop := kt.StartTicker(t, rt, 0, 100*time.Microsecond)
			stops = append(stops, stop)
		}
		kt.AwaitPending(t, h, rt)

		kt.Fails(t, sigmask.Start(kt.Self(t, "sleep"), sigmask.Child{}), syscall.EAGAIN, sigmask.Name(rt))
		_, err := syscall.Wait4(-1, nil, syscall.WNOHANG, nil)
		kt.Fails(t, err, syscall.ECHILD)

		mask, _ := kt.ChildState(t, kt.StartWith(sigmask.Child{Blocked: of(rt)}))
		kt.Equal(t, "the mask of a child that is to block the signal", mask, of(rt))

		for _, stop := range stops {
			stop()
		}
		mask, _ = kt.ChildState(t, kt.StartWith(sigmask.Child{}))
		kt.Equal(t, "a child's mask after the flood", mask, empty)
		kt.Equal(t, "origin", kt.Take(t, h, rt).Origin, sigmask.OriginTimer)
	})
}
