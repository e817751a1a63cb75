//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Another thread may be half-way through taking a signal when kill returns.

// killReleaseExit gives a signal no time to arrive, at a moment when the runtime is
// starting threads, any of which may take it.
func killReleaseExit() {
	runtime.LockOSThread()
	kt.Elsewhere(func() {
		h, _ := sigmask.Hold(of(term))
		syscall.Kill(os.Getpid(), term)
		h.Release()
		syscall.Exit(1)
	})
}

func TestReleaseDiesOfASignalSentJustBefore(t *testing.T) {
	t.Parallel()
	kt.NeedHold(t)
	kt.NeedExactPending(t)
	for round := range kt.Count(150, 5) {
		cmd := kt.Self(t, "kill-release-exit")
		kt.Must(t, sigmask.Start(cmd, sigmask.Child{Default: of(term)}))
		if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != term {
			t.Fatalf("child %d ended with %v", round, err)
		}
	}
}

// offMainThread has a goroutine pin some thread but the main one, run f, and then
// stay there: asleep, or busy.
func offMainThread(t *testing.T, busy bool, f func(*sigmask.Thread)) {
	runtime.GOMAXPROCS(4)
	for ready, found := make(chan bool), false; !found; found = <-ready {
		go func() {
			thread, off := kt.Pin(t), kt.ThreadID() != os.Getpid()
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

// pendingBesideATaker asks for a signal that it has just sent, and that only one other
// thread lets in.
func pendingBesideATaker(t *testing.T, startTaker func(letIn func(*sigmask.Thread))) {
	kt.NeedHold(t)
	kt.NeedExactPending(t)
	kt.Child{Inherit: kt.BlockAtStart(t, usr1, usr2)}.Run(t, func() {
		kt.Hold(t, usr2) // opens the descriptors
		startTaker(func(thread *sigmask.Thread) { thread.Unblock(of(usr1)) })
		kt.Pin(t)
		for range kt.Count(300, 30) {
			h := kt.Hold(t, usr1)
			kt.Must(t, syscall.Kill(os.Getpid(), usr1))
			kt.Equal(t, "pending", h.Pending(), of(usr1))
			kt.Take(t, h, usr1)
			kt.Must(t, h.Release())
		}
	})
}

func TestPendingHasWhatASleepingThreadIsTaking(t *testing.T) {
	pendingBesideATaker(t, func(letIn func(*sigmask.Thread)) { offMainThread(t, false, letIn) })
}

func TestPendingHasWhatABusyThreadIsTaking(t *testing.T) {
	pendingBesideATaker(t, func(letIn func(*sigmask.Thread)) { offMainThread(t, true, letIn) })
}

func TestReleaseLeavesNoSIGPROFWithAThreadThatBlocksIt(t *testing.T) {
	kt.NeedHold(t)
	kt.NeedView(t)
	// In the handler of a request to preempt, the thread's own mask would not show.
	noPreemption := func(cmd *exec.Cmd) { cmd.Env = append(cmd.Env, "GODEBUG=asyncpreemptoff=1") }
	for name, mask := range map[string]sigmask.SigSet{"alone": of(syscall.SIGPROF), "in Full": sigmask.Full()} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{Setup: noPreemption}.Run(t, func() {
				var id int
				offMainThread(t, true, func(thread *sigmask.Thread) {
					thread.Block(mask)
					id = kt.ThreadID()
				})
				h := kt.Hold(t, usr1)
				kt.RaiseHere(t, usr1)
				kt.Take(t, h, usr1)
				kt.Must(t, h.Release())
				kt.Equal(t, "SIGPROF is pending", kt.OwnView(t).Threads[id].Pending.Has(syscall.SIGPROF), false)
			})
		})
	}
}

func TestAHoldThatNoSignalMeetsAllocatesOnlyItself(t *testing.T) {
	kt.NeedInlining(t)
	kt.SkipOnGVisor(t, "does not tell whether a signal has been sent, so each call reads procfs")
	kt.IsolateHold(t, func() {
		set := of(hup, term)
		// The mean is rounded down, which hides the odd look that a preemption causes.
		kt.Equal(t, "allocations", testing.AllocsPerRun(1000, func() {
			h, _ := sigmask.Hold(set)
			h.Pending()
			h.Release()
		}), 1)
	})
}
