package watch_test

import (
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// These test which threads WaitForHandlers looks at. Through the API, too few would show
// only as a rare missed signal, and too many only as time.

func TestMain(m *testing.M) { kt.Main(m, nil) }

var usr1 = signals.One(syscall.SIGUSR1)

func open(t *testing.T) *watch.Watcher {
	if kt.Emulator != "" {
		kt.SkipInChild("under qemu-user procfs shows the emulator's threads and masks")
	}
	if kt.GVisor {
		kt.SkipInChild("gVisor tells neither of sends nor of masks, so every look takes in all threads")
	}
	w, _, err := watch.Open()
	kt.Must(t, err)
	kt.Must(t, w.Begin(usr1))
	return w
}

// sendAnother sends a signal that is not watched.
func sendAnother(t *testing.T) { kt.RaiseHere(t, signals.Preempt) }

// startLooker returns a function that sends a signal, looks from a thread that is not
// the main one, and reports whether it took in all threads.
func startLooker(t *testing.T, w *watch.Watcher) func(dispatch.Scope) (all bool) {
	runtime.LockOSThread()
	for range 100 { // so that a look at all threads counts as recent for long
		kt.NewThread().Run(func() {})
	}
	return func(scope dispatch.Scope) bool {
		sendAnother(t)
		w.Unsure(usr1, scope)
		w.WaitForHandlers(usr1, scope)
		return w.Unsure(usr1, dispatch.Every).Empty()
	}
}

func TestNoLookIsNeededUntilASignalIsSent(t *testing.T) {
	kt.Isolate(t, func() {
		w := open(t)
		kt.Eventually(t, "nothing is unsure", func() bool {
			kt.Must(t, w.Begin(usr1))
			return w.Unsure(usr1, dispatch.Every).Empty()
		})
		sendAnother(t)
		kt.Equal(t, "unsure after a send", w.Unsure(usr1, dispatch.Every), usr1)
	})
}

func TestALikelyLookTakesInAllThreadsUnlessTheMainOneWouldTakeTheSignal(t *testing.T) {
	set := sigmask.Of(syscall.SIGUSR1).Native()
	for name, c := range map[string]struct {
		onMain func()
		all    bool
	}{
		"it sleeps":            {func() {}, false},
		"it blocks the signal": {func() { unix.PthreadSigmask(unix.SIG_BLOCK, &set, nil) }, true},
		"it has ended":         {func() { unix.Syscall(unix.SYS_EXIT, 0, 0, 0) }, true},
	} {
		t.Run(name, func(t *testing.T) {
			kt.Isolate(t, func() {
				w := open(t)
				kt.OnMainThread(t, func(*sigmask.Thread) {}) <- c.onMain
				look := startLooker(t, w)
				// Any signal of the runtime's makes it look as if threads had been left out.
				kt.Eventually(t, "three looks in a row go as far as they should", func() bool {
					return look(dispatch.Every) && look(dispatch.Likely) == c.all && look(dispatch.Likely) == c.all
				})
			})
		})
	}
}

// In a busy process, one allocation can cost the caller a share of the collector's work.
func TestALookDoesNotAllocate(t *testing.T) {
	kt.Isolate(t, func() {
		w := open(t)
		runtime.LockOSThread()
		// A new thread does cost a new list, which the average rounds away.
		allocs := testing.AllocsPerRun(500, func() { w.WaitForHandlers(usr1, dispatch.Every) })
		kt.Equal(t, "allocations", allocs, 0)
	})
}

// A main thread that has dequeued a signal, and is slow to get to the handler, looks
// like one that spins.
func TestALikelyLookGivesARunningMainThreadItsFullTime(t *testing.T) {
	kt.Isolate(t, func() {
		w := open(t)
		runtime.GOMAXPROCS(2) // one to spin on, one to look from
		var done atomic.Bool
		defer done.Store(true)
		kt.OnMainThread(t, func(*sigmask.Thread) {}) <- func() {
			for !done.Load() {
			}
		}
		look := startLooker(t, w)
		// The runtime puts it to sleep now and then, which ends a look.
		kt.Eventually(t, "it has 240 µs in each of five looks in a row", func() bool {
			for range 5 {
				before, _ := kernel.CPUTime(kernel.MainThread())
				look(dispatch.Likely)
				if after, _ := kernel.CPUTime(kernel.MainThread()); after-before < 240*time.Microsecond {
					return false
				}
			}
			return true
		})
	})
}
