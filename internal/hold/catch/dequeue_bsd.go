//go:build (freebsd || openbsd) && (amd64 || arm64)

package catch

import (
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// dequeue blocks all other signals meanwhile: these kernels look only at the
// first signal that the thread could take, and give up if it is not in set.
func dequeue(dst []siginfo.Info, set signals.Set) (_ []siginfo.Info, more bool) {
	const batch = 16
	if set.Empty() {
		return dst, false
	}
	kernel.WhileBlocked(signals.Full(), func(signals.Set) {
		for range batch {
			info, err := kernel.Sigpoll(set)
			if err != nil {
				return
			}
			dst = append(dst, info)
		}
		more = true
	})
	return dst, more
}
