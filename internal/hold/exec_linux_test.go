package hold_test

import (
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/masks"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// The runtime has decided on a new thread, but the clone is late, so no list has it. It would
// begin with the signal unblocked, and take it.
func TestAnExecWaitsForAThreadThatIsAboutToStart(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		kt.Hold(t, syscall.SIGUSR2)
		var armed, stalled, resumed atomic.Bool
		called, result := make(chan bool), make(chan error)
		stall := func() {
			if armed.Load() && !stalled.Swap(true) {
				select {
				case <-called:
				case <-time.After(400 * time.Millisecond): // enough for an exec that does not wait
				}
				resumed.Store(true)
			}
		}
		// A thread in here is not idle, and yet the runtime can go on with it while it gets no new one.
		untilStalled := func() {
			for !stalled.Load() {
				unix.Nanosleep(&unix.Timespec{Nsec: 5e6}, nil)
				runtime.Gosched()
			}
		}
		runtime.GOMAXPROCS(16) // each late thread keeps a P
		thread.Spare(40)       // so that the supervisor can start with no new one
		for range 6 {
			go untilStalled()
		}
		go func() {
			untilStalled()
			start := time.Now()
			result <- hold.Exec(dispatch.Exec{Pass: usr2, Call: func() error {
				defer close(called)
				if !resumed.Load() && time.Since(start) < masks.ExecPatience {
					t.Error("the exec has not waited")
				}
				return syscall.ENOEXEC
			}})
		}()

		kt.InterceptEverywhere(t, kt.Calls{unix.SYS_CLONE: stall, unix.SYS_CLONE3: stall, unix.SYS_GETPPID: func() {}})
		unix.Getppid()                            // returns once the supervisor runs
		for armed.Store(true); !stalled.Load(); { // use up the idle threads
			kt.NewThread().Run(func() {})
		}
		kt.Fails(t, kt.Receive(t, "the exec's result", result), syscall.ENOEXEC)
	})
}
