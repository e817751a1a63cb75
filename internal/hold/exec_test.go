//go:build linux || (freebsd && (amd64 || arm64))

package hold_test

import (
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var usr2 = signals.One(syscall.SIGUSR2)

// atExec has SIGUSR2 pending in a hold, and runs check in place of the system call that is
// to pass it on. The signal must then be back in the hold.
func atExec(t *testing.T, check func(other kt.ParkedThread)) {
	kt.Isolate(t, func() {
		h, other := kt.Hold(t, syscall.SIGUSR2), kt.NewThread()
		other.Run(func() { kt.RaiseHere(t, syscall.SIGUSR2) })
		kt.Fails(t, hold.Exec(dispatch.Exec{Pass: usr2.With(syscall.SIGUSR1), Call: func() error { check(other); return syscall.ENOEXEC }}), syscall.ENOEXEC)
		kt.Take(t, h, syscall.SIGUSR2)
	})
}

func TestAtExecEveryThreadBlocksWhatIsToStayPending(t *testing.T) {
	atExec(t, func(other kt.ParkedThread) {
		other.Run(func() {
			mask, err := kernel.Sigprocmask(kernel.Block, signals.Set{})
			kt.Must(t, err)
			kt.Equal(t, "the thread blocks one that has not come yet", mask.Has(syscall.SIGUSR1), true)
		})
	})
}

// Nobody reads the ring any more, so a record would end with the program.
func TestAtExecAThreadThatTakesASignalSendsItAgain(t *testing.T) {
	atExec(t, func(other kt.ParkedThread) {
		other.Run(func() { kt.Must(t, kernel.Deliver(usr2)) })
		kt.Eventually(t, "the kernel has it again", func() bool {
			pending, err := kernel.Sigpending()
			kt.Must(t, err)
			return pending.Meets(usr2)
		})
	})
}

// Our own waits and wake-ups would otherwise have the runtime start one at the last moment.
func TestAtExecTheRuntimeHasThreadsToSpare(t *testing.T) {
	const taken, spare, itsOwn = 16, 8, 2 // sysmon, and the one that starts others
	if kt.IsChild(t) {
		runtime.GOMAXPROCS(1)
		for range taken - 1 { // atExec takes the last
			kt.NewThread().Run(func() {})
		}
	}
	atExec(t, func(kt.ParkedThread) {
		kt.Equal(t, "there are enough", len(proc.Threads()) >= taken+spare+itsOwn, true)
	})
}

func TestAtExecNoChildCanBeForked(t *testing.T) {
	atExec(t, func(kt.ParkedThread) { kt.Equal(t, "a fork gets its lock", syscall.ForkLock.TryLock(), false) })
}

func TestPutBackReportsASenderThatGotAhead(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		kt.Pin(t)
		kt.Must(t, kt.HoldSet(t, sigmask.Of(rt)).Release()) // opens the source
		kt.QueueSelf(t, rt, 1)
		receipt, err := hold.Source().PutBack([]siginfo.Info{{Signal: rt, Origin: siginfo.Queue, Code: -1}})
		kt.Must(t, err)
		kt.Equal(t, "overtaken", receipt.Overtaken, true)
	})
}

// The thread's own queue would end with it.
func TestAtExecASignalThatWaitsForAnotherThreadIsInTheKernelsQueue(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		h := kt.Hold(t, rt)
		kt.NewThread().Run(func() {
			thread := kt.Pin(t)
			kt.Meet(t, h, rt)
			kt.Must(t, thread.Kill(rt))
		})
		kt.Fails(t, hold.Exec(dispatch.Exec{Pass: signals.One(rt), Call: func() error {
			pending, err := kernel.Sigpending()
			kt.Must(t, err)
			kt.Equal(t, "pending for the thread that makes the call", pending.Has(rt), true)
			return syscall.ENOEXEC
		}}), syscall.ENOEXEC)
		kt.Take(t, h, rt)
	})
}
