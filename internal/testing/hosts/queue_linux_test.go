package hosts

import (
	"os"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// These children start with the signal blocked, so no handler runs and each instance has
// to be read from the kernel's queue. That is where gVisor differs most from Linux.

// takeValues takes n instances of rt, which must have the values 0 to n-1.
func takeValues(t *testing.T, h *sigmask.Held, rt syscall.Signal, n int) {
	t.Helper()
	for value := range n {
		kt.Equal(t, "value", kt.Take(t, h, rt).Value, value)
	}
	kt.Equal(t, "pending afterwards", h.Pending().Has(rt), false)
}

func TestSignalsLeaveTheKernelsQueueWithTheirValues(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		h := kt.Hold(t, rt)
		kt.QueueSelf(t, rt, 20)
		takeValues(t, h, rt, 20)
	})
}

const executedVar = "SIGMASK_TEST_EXECUTED"

// execAgain runs the test again in this process, with executedVar set.
func execAgain(t *testing.T, blocked sigmask.SigSet) error {
	cmd := kt.Self(t, os.Args[1:]...)
	return sigmask.Exec(cmd.Path, cmd.Args, append(cmd.Env, executedVar+"=1"), sigmask.ExecAttr{Blocked: blocked})
}

func TestTheKernelsQueueCrossesExecWithItsValues(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		h := kt.Hold(t, rt)
		if os.Getenv(executedVar) == "" {
			kt.QueueSelf(t, rt, 20)
			t.Fatal(execAgain(t, of(rt)))
		}
		takeValues(t, h, rt, 20)
	})
}

// takeAfterSleeping has Wait fall asleep, which it must, and then calls send.
func takeAfterSleeping(t *testing.T, h *sigmask.Held, sig syscall.Signal, send func()) {
	t.Helper()
	var sender sync.WaitGroup
	sender.Go(func() {
		kt.Eventually(t, "the library sleeps", func() bool { return kt.Goroutines("[IO wait", "sigmask/internal/hold") > 0 })
		send()
	})
	kt.Take(t, h, sig)
	sender.Wait()
}

// On gVisor a signalfd is silent once the thread that made it has ended.
func TestWaitWakesWhenTheThreadsThatUsedTheHoldHaveEnded(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Child{Setup: keepMainThread, Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		var h *sigmask.Held
		wait := func() { takeAfterSleeping(t, h, rt, func() { kt.QueueSelf(t, rt, 1) }) }
		for _, step := range []func(){func() { h = kt.Hold(t, rt) }, wait, wait} {
			var id int
			thread := kt.NewThread()
			thread.Run(func() { id = kt.ThreadID(); step() })
			close(thread)
			kt.Eventually(t, "the thread has ended", func() bool { return syscall.Tgkill(os.Getpid(), id, 0) == syscall.ESRCH })
		}
	})
}
