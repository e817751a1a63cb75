package kit

import (
	"context"
	"errors"
	"os"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
)

// NotifyContext is [sigmask.NotifyContext], with an error failing the test.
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
	cause, ok := errors.AsType[*sigmask.SignalError](context.Cause(ctx))
	if !ok {
		t.Fatalf("the cause is %v, not a signal", context.Cause(ctx))
	}
	Equal(t, "signal", cause.Info.Signal, want)
	return cause.Info
}
