package stress

import (
	"errors"
	"runtime"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// To die of a signal the runtime installs SIG_DFL, and then raises it. A thread is kept between
// the two until the guard reads a CPU clock, which is how it begins to look at the threads.
func TestAFirstGuardLooksForARuntimeThatHasInstalledTheDefault(t *testing.T) {
	kt.NeedHold(t)
	for name, guard := range guards {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: term}.Run(t, func() {
				kt.Must(t, guard(of(unix.SIGHUP), func() error { return nil }))
				dying, kept, looks := kt.NewThread(), make(chan struct{}), make(chan struct{})
				var guarding atomic.Bool
				dying.Run(func() {
					kt.Intercept(t, unix.SYS_TGKILL, func() {
						if !guarding.Load() && kernel.Handler(term) == kernel.Default {
							close(kept)
							<-looks
						}
					})
				})
				runtime.LockOSThread()
				kt.Intercept(t, unix.SYS_CLOCK_GETTIME, func() {
					if guarding.Load() {
						close(looks)
						select {}
					}
				})

				kt.ReadyToDie()
				dying <- func() { kernel.Raise(term) }
				<-kept
				guarding.Store(true)
				kt.Must(t, guard(of(term), func() error { return errors.New("the work has begun") }))
			})
		})
	}
}
