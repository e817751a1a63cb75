//go:build (freebsd || openbsd) && (amd64 || arm64)

package catch

import (
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// dequeue blocks all other signals meanwhile: these kernels look only at the
// first signal that the thread could take, and give up if it is not in set.
func dequeue(dst []siginfo.Info, set bitset.Set) (_ []siginfo.Info, more bool) {
	const batch = 16
	if set.Empty() {
		return dst, false
	}
	sys.WhileBlocked(signals.Full(), func(bitset.Set) {
		for range batch {
			info, err := sys.Sigpoll(set)
			if err != nil {
				return
			}
			dst = append(dst, info)
		}
		more = true
	})
	return dst, more
}
