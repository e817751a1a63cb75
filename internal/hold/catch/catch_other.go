//go:build !(linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package catch

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// There is no handler for this platform, so every mask is the program's own.

func Sigprocmask(how kernel.How, set signals.Set, old *signals.Set) error {
	return kernel.Sigprocmask(how, set, old)
}

func SettleNews(signals.Set) {}

func ClaimNudge() bool { return false }

func Aimed(kernel.ThreadID, syscall.Signal) {}

func WithExactMask(mask signals.Set, f func()) (added signals.Set, err error) {
	var before signals.Set
	if err := kernel.Sigprocmask(kernel.SetMask, mask, &before); err != nil {
		return added, err
	}
	f()
	return added, kernel.Sigprocmask(kernel.SetMask, before, nil)
}
