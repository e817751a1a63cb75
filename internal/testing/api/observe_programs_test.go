//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"context"
	"fmt"
	"os/signal"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// withAndWithoutObserver runs a program whose main begins with signal.NotifyContext, and
// ends with its stop. The program must return once it has had a SIGTERM from the parent.
func withAndWithoutObserver(t *testing.T, program func(t *testing.T, ctx context.Context)) {
	for _, observed := range []bool{false, true} {
		kt.Run(t, fmt.Sprint("observed=", observed), func(t *testing.T) {
			kt.IsolateHold(t, func() {
				ctx, stop := signal.NotifyContext(context.Background(), term)
				defer stop()
				if observed {
					o := observe(t, of(term))
					defer notedFromParent(t, o, term)
				}
				program(t, ctx)
				kt.Receive(t, "the context's end", ctx.Done())
			})
		})
	}
}

// A library for the terminal, such as Bubble Tea, listens for itself while it runs.
func TestOtherListenersStillHearAnObservedSignal(t *testing.T) {
	withAndWithoutObserver(t, func(t *testing.T, _ context.Context) {
		library, forceExit := kt.Notify(term), kt.Notify(term)
		hear(t, library, term)
		signal.Stop(library)
		kt.Receive(t, "the first SIGTERM", forceExit)
		hear(t, forceExit, term)
	})
}

func TestAnObservedSignalStillWaitsForAWrite(t *testing.T) {
	withAndWithoutObserver(t, func(t *testing.T, ctx context.Context) {
		c, h := kt.Notify(term), kt.Hold(t, term)
		kt.Send(t, term, 1)
		kt.AwaitPending(t, h, term)
		kt.Equal(t, "signals that os/signal has had during the write", kt.Notified(c), 0)
		kt.Must(t, ctx.Err())
		kt.Must(t, h.Release())
	})
}

// The timeout of coreutils signals its child, and then its whole process group.
func TestASecondObservedSignalIsNotFatalAtStop(t *testing.T) {
	withAndWithoutObserver(t, func(t *testing.T, ctx context.Context) {
		kt.Send(t, term, 1)
		kt.Receive(t, "the context's end", ctx.Done())
		kt.RaiseHere(t, term)
	})
}
