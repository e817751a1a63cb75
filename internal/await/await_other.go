//go:build !(linux || freebsd || openbsd || darwin)

package await

import (
	"context"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/siginfo"
)

// Nothing is delivered to a thread here, so only the context ends a wait.

func Wait(ctx context.Context, _ bitset.Set) (siginfo.Info, error) {
	return siginfo.Bare(0), Suspend(ctx, bitset.Set{})
}

func Suspend(ctx context.Context, _ bitset.Set) error {
	<-ctx.Done()
	return ctx.Err()
}
