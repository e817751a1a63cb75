package proc_test

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

func TestALongStatusFileIsReadWhole(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		kt.Pin(t, syscall.SIGUSR1)
		self := kernel.Self()
		check := func(r *proc.StatusReader, groups int) {
			in := fmt.Sprintf(" in %d groups", groups)
			state, blocked := r.Read(self)
			kt.Equal(t, "state"+in, state, 'R')
			kt.Equal(t, "SIGUSR1 is blocked"+in, blocked.Has(syscall.SIGUSR1), true)
			kt.Equal(t, "SIGUSR2 is blocked"+in, blocked.Has(syscall.SIGUSR2), false)
			_, known := r.Queued()
			kt.Equal(t, "the queue is known"+in, known, true)
			kt.Equal(t, "the threads are counted"+in, r.CountThreads() > 1, true)
		}

		// A daemon joins its groups as it drops privileges, which can be after its first hold.
		// The small counts put the end of the first page in each of the lines that are read.
		var early proc.StatusReader
		early.Open()
		for groups := 240; groups < 380; groups++ {
			kt.JoinGroups(groups)
			check(&early, groups)
		}
		for _, groups := range []int{1000, kt.MostGroups} {
			kt.JoinGroups(groups)
			var late proc.StatusReader
			kt.Equal(t, "procfs hides masks", late.Open(), false)
			check(&early, groups)
			check(&late, groups)
			kt.Equal(t, "allocations", testing.AllocsPerRun(3, func() { late.Read(self); late.CountThreads() }), 0)

			kt.Equal(t, "this thread is listed", slices.Contains(proc.Threads(), self), true)
			state, err := sigmask.Inspect(os.Getpid())
			kt.Must(t, err)
			kt.Equal(t, "caught", state.Caught, kt.OwnView(t).Caught)
		}
	})
}

func TestALongStatusFileIsNotTakenForASeccompFilter(t *testing.T) {
	kt.NeedView(t)
	if mode, err := unix.PrctlRetInt(unix.PR_GET_SECCOMP, 0, 0, 0, 0); err != nil || mode != 0 {
		t.Skipf("needs a kernel with seccomp, and no filter: mode %d, error %v", mode, err)
	}
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		for _, groups := range []int{0, 1000, kt.MostGroups} {
			kt.JoinGroups(groups)
			kt.Equal(t, fmt.Sprintf("it may be filtered in %d groups", groups), proc.MayBeFiltered(), false)
		}
	})
}

// The directory of this many takes several reads.
func TestManyThreadsAreAllListed(t *testing.T) {
	kt.Isolate(t, func() {
		ids := make([]kernel.ThreadID, 400)
		for i := range ids {
			kt.NewThread().Run(func() { ids[i] = kernel.Self() })
		}
		listed := proc.Threads()
		for _, id := range ids {
			kt.Equal(t, fmt.Sprintf("thread %d is listed", id), slices.Contains(listed, id), true)
		}
	})
}

// With too many an exec would wait in vain, and with too few not at all.
func TestTheRuntimeCountsTheThreadsThatTheKernelLists(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		agree := func() bool { return proc.RuntimeThreads() == len(proc.Threads()) }
		kt.Eventually(t, "they agree at first", agree)
		var added [10]kt.ParkedThread
		for i := range added {
			added[i] = kt.NewThread()
			added[i].Run(func() {})
		}
		kt.Eventually(t, "they agree with more threads", agree)
		for _, thread := range added {
			// The main thread would stay listed, though the runtime is done with it.
			main := false
			if thread.Run(func() { main = kernel.Self() == kernel.MainThread() }); !main {
				close(thread)
			}
		}
		kt.Eventually(t, "they agree once those have ended", agree)
	})
}
