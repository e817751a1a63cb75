//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"context"
	"errors"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestNotifyContextTellsWhoSentTheSignal(t *testing.T) {
	kt.IsolateHold(t, func() {
		type key struct{}
		ctx, stop := kt.NotifyContext(t, context.WithValue(t.Context(), key{}, 1), term, hup)
		derived, cancel := context.WithCancel(ctx)
		defer cancel()
		kt.Equal(t, "the parent's value", ctx.Value(key{}) == 1, true)
		kt.Must(t, ctx.Err())

		kt.Send(t, term, 1)
		info := kt.AwaitCause(t, ctx, term)
		kt.CheckSender(t, info, sigmask.OriginKill, os.Getppid())
		kt.Equal(t, "Err", ctx.Err(), context.Canceled)
		kt.Fails(t, context.Cause(ctx), context.Canceled, "SIGTERM")
		kt.Equal(t, "the cause of a derived context", kt.AwaitCause(t, derived, term), info)

		// The signal has been taken, so it is not handed on.
		stop()
		kt.Equal(t, "the cause after stop", kt.AwaitCause(t, ctx, term), info)
	})
}

func TestSignalErrorMatchesOnlyCanceled(t *testing.T) {
	err := error(&sigmask.SignalError{Info: sigmask.Info{Signal: hup, Origin: sigmask.OriginKill, PID: 812}})
	kt.Fails(t, err, context.Canceled, "SIGHUP", "812")
	kt.Equal(t, "matches DeadlineExceeded", errors.Is(err, context.DeadlineExceeded), false)
}

func TestASecondCtrlCAfterStopHasItsUsualEffect(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Setup: kt.OnTerminal(t), DiesOf: syscall.SIGINT}.Run(t, func() {
		ctrlC := func() {
			_, err := syscall.Write(kt.KeyboardFD, []byte{3})
			kt.Must(t, err)
		}
		ctx, stop := kt.NotifyContext(t, t.Context(), os.Interrupt)
		ctrlC()
		kt.AwaitCause(t, ctx, syscall.SIGINT)
		stop()
		kt.ReadyToDie()
		ctrlC()
		time.Sleep(kt.Patience)
	})
}

func TestNotifyContextHoldsUntilStop(t *testing.T) {
	reason := errors.New("the parent's reason")
	for name, end := range map[string]func(*testing.T, context.Context, context.CancelCauseFunc){
		"after a signal": func(t *testing.T, ctx context.Context, _ context.CancelCauseFunc) {
			kt.RaiseHere(t, term)
			kt.AwaitCause(t, ctx, term)
		},
		"after the parent has ended": func(t *testing.T, ctx context.Context, cancel context.CancelCauseFunc) {
			cancel(reason)
			kt.Receive(t, "the context's end", ctx.Done())
			kt.Equal(t, "cause", context.Cause(ctx), reason)
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.IsolateHold(t, func() {
				c := kt.Notify(term)
				parent, cancel := context.WithCancelCause(t.Context())
				ctx, stop := kt.NotifyContext(t, parent, term)
				end(t, ctx, cancel)
				time.Sleep(kt.Briefly)
				kt.RaiseHere(t, term)
				kt.Equal(t, "signals for os/signal before stop", kt.Notified(c), 0)
				stop()
				kt.Equal(t, "signals for os/signal after stop", kt.Notified(c), 1)
			})
		})
	}
}

func TestStopEndsTheContextAndOnlyItsOwnHold(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		ctx, stop := kt.NotifyContext(t, t.Context(), term)
		h := kt.Hold(t, term)
		for range 2 {
			stop()
			kt.Equal(t, "Err", ctx.Err(), context.Canceled)
			kt.Equal(t, "cause", context.Cause(ctx), context.Canceled)
			kt.RaiseHere(t, term)
			kt.Take(t, h, term)
		}
		kt.Must(t, h.Release())
		kt.DieOf(t, term)
	})
}

func TestNotifyContextKeepsItsParentsDeadline(t *testing.T) {
	kt.IsolateHold(t, func() {
		for _, d := range []time.Duration{-1, time.Millisecond} {
			ctx, stop := kt.NotifyContext(t, kt.Within(t, d), term)
			kt.Receive(t, "the context's end", ctx.Done())
			kt.Equal(t, "Err", ctx.Err(), context.DeadlineExceeded)
			stop()
		}
	})
}

func TestNotifyContextRefusesUnsafeSetsWhole(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		_, _, err := sigmask.NotifyContext(t.Context(), of(term, syscall.SIGSEGV))
		kt.Fails(t, err, syscall.EINVAL, "SIGSEGV")
		kt.DieOf(t, term)
	})
}

// The signal must be the context's cause, or go to os/signal, and not both.
func TestASignalThatRacesWithTheContextsEndIsNotLost(t *testing.T) {
	for _, first := range []string{"stop", "the parent"} {
		kt.Run(t, "ended by "+first, func(t *testing.T) {
			kt.IsolateHold(t, func() {
				c := kt.Notify(term)
				for round := range kt.AtLeast(200) {
					parent, cancel := context.WithCancel(t.Context())
					ctx, stop := kt.NotifyContext(t, parent, term)
					kt.RaiseHere(t, term)
					for start := time.Now(); time.Since(start) < time.Duration(round%200)*time.Microsecond; {
					}
					if first != "stop" {
						cancel()
					}
					stop()
					cancel()
					caused := errors.As(context.Cause(ctx), new(*sigmask.SignalError))
					if notified := kt.Notified(c); caused == (notified == 1) {
						t.Fatalf("round %d: the cause is %q, and os/signal has had %d", round, context.Cause(ctx), notified)
					}
				}
			})
		})
	}
}

// An empty value in a config file gives such a set.
func TestAFirstHoldOfNothingWaitsForItsContext(t *testing.T) {
	for name, wait := range emptyWaits {
		kt.Run(t, name, func(t *testing.T) { kt.IsolateHold(t, func() { wait(t) }) })
	}
}
