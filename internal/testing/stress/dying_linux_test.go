package stress

import (
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// To die of a signal the runtime raises it, installs SIG_DFL, and raises it again. A thread is
// kept before one of those raises, until the guard makes the call with which it begins to wait.
func TestAGuardWaitsForARuntimeThatIsDying(t *testing.T) {
	kt.NeedHold(t)
	for name, guard := range guards {
		for when, c := range map[string]struct {
			earlier syscall.Signal // what has been guarded before
			raise   int
			waits   uint32
		}{
			"first, at its handler":  {unix.SIGHUP, 1, unix.SYS_CLOCK_GETTIME},
			"first, at the default":  {unix.SIGHUP, 2, unix.SYS_CLOCK_GETTIME},
			"second, at our handler": {term, 1, unix.SYS_NANOSLEEP},
			"second, at the default": {term, 2, unix.SYS_NANOSLEEP},
		} {
			kt.Run(t, name+" "+when, func(t *testing.T) {
				kt.Child{DiesOf: term}.Run(t, func() {
					kt.Must(t, guard(of(c.earlier), func() error { return nil }))
					dying := newDyingThread(t)
					var guarding atomic.Bool
					runtime.LockOSThread()
					kt.Intercept(t, c.waits, func() {
						if guarding.Load() {
							dying.finish()
						}
					})

					kt.ReadyToDie()
					dying.goTo(c.raise)
					kt.Equal(t, "the action is the default", kernel.Handler(term) == kernel.Default, c.raise == 2)
					guarding.Store(true)
					kt.Must(t, guard(of(term), func() error { return errors.New("the work has begun") }))
				})
			})
		}
	}
}

// The runtime raises the signal a third time, and if that is caught too, exits with status 2. The
// guard catches the second here, since it reads the action just before the runtime changes that.
func TestAGuardLetsTheRuntimeDieOfItsSignal(t *testing.T) {
	kt.NeedHold(t)
	for name, guard := range guards {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: term}.Run(t, func() {
				kt.Must(t, guard(of(unix.SIGHUP), func() error { return nil }))
				dying := newDyingThread(t)
				blockPreemption(t)
				var sigactions atomic.Int32
				kt.InterceptEach(t, kt.Calls{
					unix.SYS_RT_SIGACTION: func() { // it reads, installs, and undoes that
						if n := int(sigactions.Add(1)); n == 2 || n == 3 {
							dying.goTo(n)
						}
					},
					unix.SYS_CLOCK_GETTIME: func() {
						if sigactions.Load() >= 3 {
							dying.finish()
						}
					},
				})

				kt.ReadyToDie()
				kt.Must(t, guard(of(term), func() error { return errors.New("the work has begun") }))
			})
		})
	}
}

// blockPreemption locks the thread, and keeps SIGURG from making its calls start over.
func blockPreemption(t *testing.T) {
	runtime.LockOSThread()
	_, err := kernel.Sigprocmask(kernel.Block, signals.One(unix.SIGURG))
	kt.Must(t, err)
}

// A dyingThread gets SIGTERM, and stops before each raise that the runtime then makes.
type dyingThread struct {
	goOn, stopped chan struct{}
	at            int
}

func newDyingThread(t *testing.T) *dyingThread {
	d := &dyingThread{goOn: make(chan struct{}), stopped: make(chan struct{}), at: -1} // raise 0 is the test's own
	var begun atomic.Bool                                                              // until then the runtime may preempt others from this thread
	thread := kt.NewThread()
	thread.Run(func() {
		blockPreemption(t)
		kt.Intercept(t, unix.SYS_TGKILL, func() {
			if begun.Load() {
				d.stopped <- struct{}{}
				<-d.goOn
			}
		})
	})
	thread <- func() {
		<-d.goOn
		begun.Store(true)
		kernel.Raise(term)
	}
	return d
}

// goTo returns when the runtime is about to make its nth raise.
func (d *dyingThread) goTo(n int) {
	for ; d.at < n; d.at++ {
		d.goOn <- struct{}{}
		<-d.stopped
	}
}

// finish lets it go on until the process has ended.
func (d *dyingThread) finish() { d.goTo(math.MaxInt) }
