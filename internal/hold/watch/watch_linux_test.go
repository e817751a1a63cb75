package watch_test

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// These test which of the real threads WaitForHandlers looks at. Through the API, too few would show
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

// undisturbed runs body in a child that gets no signal from the runtime.
func undisturbed(t *testing.T, body func()) {
	kt.Child{Setup: func(cmd *exec.Cmd) { cmd.Env = append(cmd.Env, "GODEBUG=asyncpreemptoff=1") }}.Run(t, body)
}

// sendAnother sends a signal that is not watched.
func sendAnother(t *testing.T) { kt.RaiseHere(t, signals.Preempt) }

func TestNoLookIsNeededUntilASignalIsSent(t *testing.T) {
	undisturbed(t, func() {
		w := open(t)
		kt.Equal(t, "unsure at first", w.Unsure(usr1, dispatch.Every), signals.Set{})
		sendAnother(t)
		kt.Equal(t, "unsure after a send", w.Unsure(usr1, dispatch.Every), usr1)
	})
}

func TestALikelyLookTakesInAllThreadsUnlessTheMainOneWouldTakeTheSignal(t *testing.T) {
	set := sigmask.Of(syscall.SIGUSR1).Native()
	for name, c := range map[string]struct {
		onMain func()
		shows  string // in its status
		all    bool
	}{
		"it sleeps":            {func() {}, `State:\tS`, false},
		"it blocks the signal": {func() { unix.PthreadSigmask(unix.SIG_BLOCK, &set, nil) }, `SigBlk:\t0*[1-9]`, true},
		"it has ended":         {func() { unix.Syscall(unix.SYS_EXIT, 0, 0, 0) }, `State:\tZ`, true},
	} {
		kt.Run(t, name, func(t *testing.T) {
			undisturbed(t, func() {
				w := open(t)
				w.CountInsteadOfTiming()
				kt.OnMainThread(t, func(*sigmask.Thread) {}) <- c.onMain
				kt.Eventually(t, name, func() bool {
					status, err := os.ReadFile("/proc/self/status")
					kt.Must(t, err)
					return regexp.MustCompile(c.shows).Match(status)
				})
				runtime.LockOSThread()
				for i, scope := range []dispatch.Scope{dispatch.Every, dispatch.Likely, dispatch.Likely} {
					sendAnother(t)
					w.Unsure(usr1, scope)
					w.WaitForHandlers(usr1, scope)
					kt.Equal(t, "it took in all threads", w.Unsure(usr1, dispatch.Every).Empty(), i == 0 || c.all)
				}
			})
		})
	}
}

// In a busy process, one allocation can cost the caller a share of the collector's work.
func TestALookDoesNotAllocate(t *testing.T) {
	for _, groups := range []int{0, 1000} {
		kt.Run(t, fmt.Sprint(groups, " groups"), func(t *testing.T) {
			kt.Isolate(t, func() {
				if groups > 0 {
					kt.JoinGroups(groups)
				}
				w := open(t)
				kt.Equal(t, "the kernel is taken for gVisor", w.Imitation(), false)
				runtime.LockOSThread()
				// A new thread does cost a new list, which the average rounds away.
				allocs := testing.AllocsPerRun(500, func() { w.WaitForHandlers(usr1, dispatch.Every) })
				kt.Equal(t, "allocations", allocs, 0)
			})
		})
	}
}
