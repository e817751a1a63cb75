//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"os"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestThreadsThatAreWaitingGetWhatAReleaseHasToKeep(t *testing.T) {
	kt.NeedExactPending(t)
	kt.SkipOnGVisor(t, "has a limit for each signal, so a queue that a thread has emptied has room")
	rt, filler := kt.Realtime(t, 1), kt.Realtime(t, 2)
	kt.Child{Inherit: kt.BlockAtStart(t, rt, filler)}.Run(t, func() {
		const threads = 3
		kt.LimitQueue(t, room)
		h := kt.Hold(t, rt)
		kt.QueueSelf(t, rt, threads)
		startChild(t)

		values := make(chan int, threads)
		for range threads {
			asleep := make(chan bool)
			go func() {
				thread := kt.Pin(t)
				kt.OnceAsleep(t, func() { close(asleep) })
				info, err := thread.Wait(t.Context(), of(rt))
				kt.Must(t, err)
				kt.CheckSender(t, info, sigmask.OriginQueue, os.Getpid())
				values <- info.Value
			}()
			<-asleep
		}
		(&stream{t: t, sig: filler}).fill()
		kt.LimitQueue(t, 0) // or another process of this user could make room
		kt.Must(t, h.Release())

		var seen [threads]bool
		for range threads {
			seen[kt.Receive(t, "a thread to get its signal", values)] = true
		}
		kt.Equal(t, "the values that have come", seen, [threads]bool{true, true, true})
		kt.Equal(t, "left over", kt.Hold(t, rt).Pending(), empty)
	})
}
