//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package sigmask_test

import (
	"context"
	"errors"
	"flag"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A tour of the API: each call once, against the running kernel. The corner cases
// are in internal/testing/api.
//
// kt.Isolate and kt.Child run a test's body in a process of its own. There, kt.Send
// has the parent send a signal, and kt.OwnMask asks the kernel, not the library.

func TestMain(m *testing.M) {
	if kt.GVisor { // Its procfs has no masks, and an example cannot skip itself.
		flag.Set("test.skip", "^ExampleInspect$")
	}
	kt.Main(m, nil)
}

var (
	none = sigmask.SigSet{}
	hup  = sigmask.Of(syscall.SIGHUP)
	term = sigmask.Of(syscall.SIGTERM)
	usr1 = sigmask.Of(syscall.SIGUSR1)
)

func TestDoBlocksSignalsAroundAFunction(t *testing.T) {
	kt.Isolate(t, func() {
		runtime.LockOSThread() // so that the last line looks at the same thread
		kt.Must(t, sigmask.Do(term, func() error {
			kt.Equal(t, "the mask inside", kt.OwnMask(t), term)
			return nil
		}))
		kt.Equal(t, "the mask afterwards", kt.OwnMask(t), none)
	})
}

func TestAPinnedThreadHasAMaskOfItsOwn(t *testing.T) {
	kt.Isolate(t, func() {
		thread, err := sigmask.Pin()
		kt.Must(t, err)

		_, err = thread.SetMask(hup)
		kt.Must(t, err)
		_, err = thread.Block(term)
		kt.Must(t, err)
		old, err := thread.Unblock(hup)
		kt.Must(t, err)
		kt.Equal(t, "the mask before Unblock", old, hup.Union(term))

		kt.Must(t, thread.Sigprocmask(sigmask.Block, &usr1, nil))
		mask, err := thread.Mask()
		kt.Must(t, err)
		kt.Equal(t, "Mask", mask, term.Union(usr1))
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), mask)
		kt.Must(t, thread.Unpin())
	})
}

func TestABlockedSignalStaysPendingUntilTheThreadTakesIt(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, syscall.SIGTERM) // Pin, then Block
		kt.Must(t, thread.Kill(syscall.SIGTERM))
		pending, err := thread.Pending()
		kt.Must(t, err)
		kt.Equal(t, "pending", pending, term)

		info, err := thread.Wait(t.Context(), term)
		kt.Must(t, err)
		kt.Equal(t, "taken", info.Signal, syscall.SIGTERM)
	})
}

func TestSuspendLetsABlockedSignalReachItsHandler(t *testing.T) {
	kt.Isolate(t, func() {
		handled := make(chan os.Signal, 1)
		signal.Notify(handled, syscall.SIGUSR1)
		thread := kt.Pin(t, syscall.SIGUSR1)
		kt.Must(t, thread.Kill(syscall.SIGUSR1))

		kt.Must(t, thread.Suspend(t.Context(), none))
		kt.Receive(t, "SIGUSR1", handled)
		kt.Equal(t, "the mask afterwards", kt.OwnMask(t), usr1)
	})
}

func TestAHoldPutsASignalOffUntilRelease(t *testing.T) {
	kt.Child{DiesOf: syscall.SIGTERM}.Run(t, func() {
		held, err := sigmask.Hold(term)
		kt.Must(t, err)
		kt.Send(t, syscall.SIGTERM, 1)
		kt.Eventually(t, "SIGTERM is pending", func() bool { return held.Pending() == term })

		kt.ReadyToDie()
		held.Release()
	})
}

func TestAHeldSignalCanBeTakenInThreeWays(t *testing.T) {
	kt.Isolate(t, func() {
		held, err := sigmask.Hold(term)
		kt.Must(t, err)

		kt.Send(t, syscall.SIGTERM, 1)
		info, err := held.Wait(t.Context())
		kt.Must(t, err)
		kt.CheckSender(t, info, sigmask.OriginKill, os.Getppid())

		kt.Send(t, syscall.SIGTERM, 1)
		kt.Eventually(t, "TryWait has it", func() bool { _, ok := held.TryWait(); return ok })

		kt.Send(t, syscall.SIGTERM, 1)
		kt.Equal(t, "from the channel", kt.Receive(t, "SIGTERM", held.C()).Signal, syscall.SIGTERM)

		kt.Must(t, held.Release()) // Nothing is left to die of.
	})
}

func TestASignalIsTheCauseOfAContextsEnd(t *testing.T) {
	kt.Isolate(t, func() {
		ctx, stop, err := sigmask.NotifyContext(t.Context(), term)
		kt.Must(t, err)
		defer stop()

		kt.Send(t, syscall.SIGTERM, 1)
		kt.Receive(t, "the context's end", ctx.Done())
		var cause *sigmask.SignalError
		kt.Equal(t, "the cause is a signal", errors.As(context.Cause(ctx), &cause), true)
		kt.Equal(t, "signal", cause.Info.Signal, syscall.SIGTERM)
	})
}

func TestAnObserverNamesTheSenderOfWhatOsSignalGets(t *testing.T) {
	kt.Isolate(t, func() {
		c := make(chan os.Signal, 1)
		signal.Notify(c, syscall.SIGTERM)
		who, err := sigmask.Observe(term)
		kt.Must(t, err)

		kt.Send(t, syscall.SIGTERM, 1)
		kt.Receive(t, "SIGTERM", c)
		info, ok := who.Next()
		kt.Equal(t, "there is a note", ok, true)
		kt.CheckSender(t, info, sigmask.OriginKill, os.Getppid())
		kt.Must(t, who.Stop())
	})
}

func TestQueueSendsAValueWithASignal(t *testing.T) {
	sig := kt.Realtime(t, 1) // sigmask.Realtime, where there are such signals
	kt.Isolate(t, func() {
		held, err := sigmask.Hold(sigmask.Of(sig))
		kt.Must(t, err)
		kt.Must(t, sigmask.Queue(os.Getpid(), sig, 42))
		info, err := held.Wait(t.Context())
		kt.Must(t, err)
		kt.Equal(t, "value", info.Value, 42)
	})
}

func TestStartChoosesAChildsMask(t *testing.T) {
	kt.Isolate(t, func() {
		mask, _ := kt.ChildState(t, func(cmd *exec.Cmd) error {
			return sigmask.Start(cmd, sigmask.Child{Blocked: usr1})
		})
		kt.Equal(t, "the child's mask", mask, usr1)
	})
}

func TestExecPassesAHeldSignalToTheNewProgram(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Isolate(t, func() {
		held, err := sigmask.Hold(usr1)
		kt.Must(t, err)
		if os.Getenv("UPGRADED") == "" {
			kt.Send(t, syscall.SIGUSR1, 1)
			// The new program is this test again.
			t.Fatal(sigmask.Exec(kt.Self(t).Path, os.Args, append(os.Environ(), "UPGRADED=1"), sigmask.ExecAttr{Blocked: usr1}))
		}
		kt.Equal(t, "pending in the new program", held.Pending(), usr1)
	})
}

func TestInspectShowsWhatAProcessDoesWithSignals(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		signal.Ignore(syscall.SIGHUP)
		state, err := sigmask.Inspect(os.Getpid())
		kt.Must(t, err)
		kt.Equal(t, "SIGHUP is ignored", state.Ignored.Has(syscall.SIGHUP), true)
		kt.Equal(t, "SIGTERM is caught", state.Caught.Has(syscall.SIGTERM), true)
	})
}

func TestRaiseDefaultEndsTheProcessWhateverCatchesTheSignal(t *testing.T) {
	kt.Child{DiesOf: syscall.SIGTERM}.Run(t, func() {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGTERM)
		kt.ReadyToDie()
		sigmask.RaiseDefault(syscall.SIGTERM)
	})
}
