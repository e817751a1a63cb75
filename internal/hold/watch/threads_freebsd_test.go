package watch_test

import (
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

func TestWhenAThreadIsRuledOut(t *testing.T) {
	const used = time.Hour // before the first look
	running := func(cpu time.Duration) proc.Activity { return proc.Activity{Runnable: true, CPUTime: used + cpu} }
	masked := func(a proc.Activity, blocked signals.Set) proc.Activity { a.Blocked = blocked; return a }
	asleep, onDisk, other := proc.Activity{Interruptible: true, CPUTime: used}, proc.Activity{CPUTime: used}, running(0)
	other.ID = 1
	type look struct {
		waited time.Duration
		thread proc.Activity
	}
	// The thread is a suspect at each look but the last.
	for name, looks := range map[string][]look{
		"it sleeps":                {{0, running(0)}, {1, asleep}},
		"it blocks all and sleeps": {{0, masked(asleep, signals.Full())}},
		"it has ended":             {{0, running(0)}, {1, other}},
		"it runs":                  {{0, running(0)}, {1, running(watch.Tick)}, {2, running(2 * watch.Tick)}, {3, running(3 * watch.Tick)}},
		"its processor was stolen": {{0, running(0)}, {1, running(time.Second)}, {2, running(2 * time.Second)}, {3, running(3 * time.Second)}},
		"it gets no processor":     {{0, running(0)}, {watch.Patience - 1, running(0)}, {watch.Patience, running(0)}},
		"it waits for a disk":      {{0, onDisk}, {watch.Briefly - 1, onDisk}, {watch.Briefly, onDisk}},
		"it is in the runtime":     {{watch.Patience - 1, masked(asleep, signals.All())}, {watch.Patience, masked(asleep, signals.All())}},
	} {
		suspects := watch.Suspect(running(0))
		for i, l := range looks {
			kt.Equal(t, name+": a suspect after "+l.waited.String(), suspects(l.waited, l.thread) == 1, i < len(looks)-1)
		}
	}
}

// spin keeps a new thread running until stop is called. The runtime cannot put it to sleep.
func spin(t *testing.T) (id int, stop func()) {
	debug.SetGCPercent(-1)
	runtime.GOMAXPROCS(3)
	var state, tid int32
	go func() {
		runtime.LockOSThread()
		if _, err := kernel.Sigprocmask(kernel.Block, signals.One(syscall.SIGURG)); err != nil {
			t.Error(err)
		}
		for atomic.StoreInt32(&tid, int32(kt.ThreadID())); atomic.LoadInt32(&state) == 0; {
		}
	}()
	kt.Eventually(t, "the thread runs", func() bool { return atomic.LoadInt32(&tid) != 0 })
	return int(atomic.LoadInt32(&tid)), func() { atomic.StoreInt32(&state, 1) }
}

func TestTheKernelShowsWhatAThreadDoes(t *testing.T) {
	kt.IsolateHold(t, func() {
		shows := func(what string, id int, is func(proc.Activity) bool) {
			kt.Eventually(t, what, func() bool {
				return slices.ContainsFunc(proc.Activities(), func(a proc.Activity) bool { return a.ID == id && is(a) })
			})
		}
		var parked int
		kt.NewThread().Run(func() { parked = kt.ThreadID() })
		shows("a parked thread sleeps", parked, func(a proc.Activity) bool { return a.Interruptible && !a.Runnable })

		busy, stop := spin(t)
		defer stop()
		shows("a busy thread comes to have used most of the process's time", busy, func(a proc.Activity) bool {
			var usage syscall.Rusage
			kt.Must(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
			whole := time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
			return a.Runnable && !a.Interruptible && a.CPUTime > max(3*watch.Tick, whole/2) && a.CPUTime <= whole
		})
	})
}

// Such a thread looks just like one that is building a signal's frame. A slow machine can only
// make the wait longer.
func TestWaitForRuntimeWaitsForARunningThreadThatBlocksNothing(t *testing.T) {
	kt.IsolateHold(t, func() {
		_, stop := spin(t)
		defer stop()
		runtime.LockOSThread()
		for range 10 {
			start := time.Now()
			new(watch.Watcher).WaitForRuntime()
			kt.Equal(t, "it has waited for a tick", time.Since(start) > watch.Tick, true)
		}
	})
}
