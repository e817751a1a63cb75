package sigmask_test

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/kerneltest"
)

// Linux does not give a process's signal to the thread that sent it, so another
// may be half-way through taking it when kill returns.

// offMainThread has a goroutine pin some thread but the main one, run f, and then
// stay there: asleep, or busy.
func offMainThread(t *testing.T, busy bool, f func(*sigmask.Thread)) {
	runtime.GOMAXPROCS(4)
	for ready, found := make(chan bool), false; !found; found = <-ready {
		go func() {
			thread, off := pin(t), unix.Gettid() != os.Getpid()
			if off {
				f(thread)
			}
			ready <- off
			for off && busy {
				_ = time.Now() // a call, at which the runtime can stop it without a signal
			}
			select {}
		}()
	}
}

func TestPendingHasASignalThatAnotherThreadIsTaking(t *testing.T) {
	needSettling(t)
	letIn := func(thread *sigmask.Thread) { thread.Unblock(of(usr1)) }
	for name, startTaker := range map[string]func(*testing.T){
		"the main thread":   func(t *testing.T) { onMainThread(t, letIn) },
		"a sleeping thread": func(t *testing.T) { offMainThread(t, false, letIn) },
		"a busy thread":     func(t *testing.T) { offMainThread(t, true, letIn) },
		"the main thread and no procfs": func(t *testing.T) {
			onMainThread(t, letIn)
			kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{}))
		},
	} {
		t.Run(name, func(t *testing.T) {
			kt.Child{Inherit: blockAtStart(t, usr1, usr2)}.Run(t, func() {
				hold(t, usr2) // opens the descriptors
				startTaker(t)
				pin(t)
				for range kt.Count(300, 30) {
					h := hold(t, usr1)
					kt.Must(t, syscall.Kill(os.Getpid(), usr1))
					kt.Equal(t, "pending", h.Pending(), of(usr1))
					take(t, h, usr1)
					kt.Must(t, h.Release())
				}
			})
		})
	}
}

func TestReleaseLeavesNoSIGPROFWithAThreadThatBlocksIt(t *testing.T) {
	kt.NeedView(t)
	// In the handler of a request to preempt, the thread's own mask would not show.
	noPreemption := func(cmd *exec.Cmd) { cmd.Env = append(cmd.Env, "GODEBUG=asyncpreemptoff=1") }
	kt.Child{Setup: noPreemption}.Run(t, func() {
		var id int
		offMainThread(t, true, func(thread *sigmask.Thread) {
			thread.Block(of(syscall.SIGPROF))
			id = unix.Gettid()
		})
		h := hold(t, usr1, usr2)
		kt.RaiseHere(t, usr1)
		kt.Must(t, h.Release())
		kt.Equal(t, "SIGPROF is pending", kt.OwnView(t).Threads[id].Pending.Has(syscall.SIGPROF), false)
	})
}

// Looking at the other threads allocates, so the count shows that it was spared.
func TestAHoldThatNoSignalMeetsAllocatesOnlyItself(t *testing.T) {
	kt.NeedInlining(t)
	kt.Isolate(t, func() {
		set := of(hup, term)
		kt.Eventually(t, "one allocation", func() bool {
			return testing.AllocsPerRun(10, func() {
				h, _ := sigmask.Hold(set)
				h.Pending()
				h.Release()
			}) == 1
		})
	})
}
