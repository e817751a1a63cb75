//go:build !(linux || freebsd || openbsd || darwin)

package thread

import (
	"context"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Nothing is delivered to a thread here, so only the context ends a wait.

func Wait(ctx context.Context, _ signals.Set, _ func() (siginfo.Info, bool)) (siginfo.Info, error) {
	return siginfo.Bare(0), Suspend(ctx, signals.Set{})
}

func wake([]kernel.ThreadID) {}

func Suspend(ctx context.Context, _ signals.Set) error {
	<-ctx.Done()
	return ctx.Err()
}
