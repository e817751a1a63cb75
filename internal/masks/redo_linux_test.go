package masks_test

import (
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

const usr1 = syscall.SIGUSR1

// inNextMaskCalls runs a step each time that this thread has entered rt_sigprocmask, and before
// that takes effect. A call in which the handler has run is entered again. It returns the count
// of steps that have yet to begin.
func inNextMaskCalls(t *testing.T, steps ...func()) (left func() int) {
	var begun atomic.Int32
	kt.Intercept(t, unix.SYS_RT_SIGPROCMASK, func() {
		if n := int(begun.Add(1)); n <= len(steps) {
			steps[n-1]()
		}
	})
	return func() int { return max(0, len(steps)-int(begun.Load())) }
}

// meet returns a step in which the handler blocks the held signal rt on this thread.
func meet(t *testing.T, h *sigmask.Held, rt syscall.Signal) func() {
	id := kt.ThreadID()
	return func() {
		kt.SignalThread(t, id, rt)
		kt.Take(t, h, rt)
	}
}

func TestAMaskCallThatTheHandlerOvertakesIsRedone(t *testing.T) {
	rt := kt.Realtime(t, 1)
	for name, change := range map[string]func(*sigmask.Thread, sigmask.SigSet) (sigmask.SigSet, error){
		"Block": (*sigmask.Thread).Block, "SetMask": (*sigmask.Thread).SetMask,
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				h, thread := kt.Hold(t, rt), kt.Pin(t)
				inNextMaskCalls(t, meet(t, h, rt))
				old, err := change(thread, sigmask.Of(usr1))
				kt.Must(t, err)
				kt.Equal(t, "the old mask", old, sigmask.SigSet{})
				kt.Equal(t, "the kernel's mask", kt.OwnMask(t), sigmask.Of(usr1, rt))
			})
		})
	}
}

// The first bit is in the old mask that the kernel gives. By the time that Do looks whose it
// is, the handler has dropped it, and has added another.
func TestDoIsExactWhenTheHandlerChangesTheMaskThreeTimes(t *testing.T) {
	first, second := kt.Realtime(t, 1), kt.Realtime(t, 2)
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		short, lasting := kt.Hold(t, first), kt.Hold(t, second)
		left := inNextMaskCalls(t,
			meet(t, short, first),
			func() {},
			func() { kt.Must(t, short.Release()) },
			meet(t, lasting, second))
		kt.Must(t, sigmask.Do(sigmask.Of(usr1), func() error {
			kt.Equal(t, "steps left", left(), 0)
			kt.Equal(t, "the mask in Do", kt.OwnMask(t), sigmask.Of(usr1, second))
			return nil
		}))
		kt.Must(t, lasting.Release())
		kt.Equal(t, "the mask afterwards", kt.OwnMask(t), sigmask.SigSet{})
	})
}
