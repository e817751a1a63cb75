package kit

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
)

// The library's calls as most tests want them: an error fails the test.

// Hold holds the signals.
func Hold(t testing.TB, sigs ...os.Signal) *sigmask.Held {
	t.Helper()
	return HoldSet(t, sigmask.Of(sigs...))
}

// HoldSet is [Hold] for a set.
func HoldSet(t testing.TB, set sigmask.SigSet) *sigmask.Held {
	t.Helper()
	h, err := sigmask.Hold(set)
	Must(t, err)
	return h
}

// Take waits for the next signal of h, which must be want.
func Take(t testing.TB, h *sigmask.Held, want syscall.Signal) sigmask.Info {
	t.Helper()
	info, err := h.Wait(Within(t, Patience))
	Must(t, err)
	Equal(t, "signal", info.Signal, want)
	return info
}

// AwaitPending waits until h has sig pending.
func AwaitPending(t testing.TB, h *sigmask.Held, sig syscall.Signal) {
	t.Helper()
	Eventually(t, sigmask.Name(sig)+" is pending", func() bool { return h.Pending().Has(sig) })
}

// Pin pins the thread and blocks the signals on it.
func Pin(t testing.TB, block ...os.Signal) *sigmask.Thread {
	t.Helper()
	thread, err := sigmask.Pin()
	Must(t, err)
	_, err = thread.Block(sigmask.Of(block...))
	Must(t, err)
	return thread
}

// Notify returns a channel on which os/signal passes the signals.
func Notify(sigs ...os.Signal) chan os.Signal {
	c := make(chan os.Signal, 16)
	signal.Notify(c, sigs...)
	return c
}

// NotifyContext is [sigmask.NotifyContext] for a list of signals.
func NotifyContext(t testing.TB, parent context.Context, sigs ...os.Signal) (context.Context, context.CancelFunc) {
	t.Helper()
	ctx, stop, err := sigmask.NotifyContext(parent, sigmask.Of(sigs...))
	Must(t, err)
	return ctx, stop
}

// AwaitCause waits until ctx ends, which want must have caused.
func AwaitCause(t testing.TB, ctx context.Context, want syscall.Signal) sigmask.Info {
	t.Helper()
	Receive(t, "the context's end", ctx.Done())
	var cause *sigmask.SignalError
	if !errors.As(context.Cause(ctx), &cause) {
		t.Fatalf("the cause is %v, not a signal", context.Cause(ctx))
	}
	Equal(t, "signal", cause.Info.Signal, want)
	return cause.Info
}
