//go:build linux || freebsd || openbsd || darwin || windows

package api_test

import (
	"context"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// emptyWaits are the ways to wait for no signal. Each is to be the first call of its process.
var emptyWaits = map[string]func(*testing.T){
	"NotifyContext": func(t *testing.T) {
		ctx, stop := kt.NotifyContext(t, kt.Within(t, kt.Briefly))
		kt.Receive(t, "the context's end", ctx.Done())
		stop()
		kt.Fails(t, context.Cause(ctx), context.DeadlineExceeded)
	},
	"Wait": func(t *testing.T) {
		h := kt.Hold(t, syscall.SIGKILL)
		_, err := h.Wait(kt.Within(t, kt.Briefly))
		kt.Fails(t, err, context.DeadlineExceeded)
		kt.Must(t, h.Release())
	},
	"C": func(t *testing.T) {
		h := kt.HoldSet(t, sigmask.SigSet{})
		select {
		case info := <-h.C():
			t.Fatalf("received %v", info)
		case <-kt.Within(t, kt.Briefly).Done():
		}
		kt.Must(t, h.Release())
	},
}
