package stress

import (
	"errors"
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
					waits := make(chan struct{})
					die := dieInSteps(t, c.raise, waits)
					var guarding atomic.Bool
					runtime.LockOSThread()
					kt.Intercept(t, c.waits, func() {
						if guarding.Load() {
							close(waits)
							select {}
						}
					})

					kt.ReadyToDie()
					die()
					kt.Equal(t, "the action is the default", kernel.Handler(term) == kernel.Default, c.raise == 2)
					guarding.Store(true)
					kt.Must(t, guard(of(term), func() error { return errors.New("the work has begun") }))
				})
			})
		}
	}
}

// dieInSteps returns a function that gives SIGTERM to a new thread, and returns once the runtime
// has come to its nth raise there. That waits until goOn is closed.
func dieInSteps(t *testing.T, n int, goOn <-chan struct{}) func() {
	thread, kept := kt.NewThread(), make(chan struct{})
	var begun atomic.Bool // before then the runtime may preempt from this thread
	raises := -1          // the first is the test's own
	thread.Run(func() {
		_, err := kernel.Sigprocmask(kernel.Block, signals.One(unix.SIGURG)) // it would restart a call
		kt.Must(t, err)
		kt.Intercept(t, unix.SYS_TGKILL, func() {
			if !begun.Load() {
				return
			}
			if raises++; raises == n {
				close(kept)
				<-goOn
			}
		})
	})
	return func() {
		thread <- func() {
			begun.Store(true)
			kernel.Raise(term)
		}
		<-kept
	}
}
