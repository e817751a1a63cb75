package kit

import (
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// ViewOf is not available: see [HasView].
func ViewOf(t testing.TB, _ int) View {
	NeedView(t)
	return View{}
}

func askMask(t testing.TB) sigmask.SigSet {
	mask, err := kernel.Sigprocmask(kernel.Block, signals.Set{})
	Must(t, err)
	return fromBits(31, func(i int) bool { return mask.Has(syscall.Signal(i + 1)) })
}

// Sleeping cannot tell here, and does not keep a test waiting.
func Sleeping(testing.TB, int) bool { return true }

// LimitQueue does nothing: no signals queue here.
func LimitQueue(testing.TB, uint64) {}
