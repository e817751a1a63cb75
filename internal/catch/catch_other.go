//go:build !(linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package catch

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// There is no handler for this platform, so every mask is the program's own.

func Sigprocmask(how sys.How, set bitset.Set, old *bitset.Set) error {
	return sys.Sigprocmask(how, set, old)
}

func SettleNews(bitset.Set) {}

func ClaimNudge() bool { return false }

func Aimed(sys.ThreadID, syscall.Signal) {}

func WithExactMask(mask bitset.Set, f func()) (added bitset.Set, err error) {
	var before bitset.Set
	if err := sys.Sigprocmask(sys.SetMask, mask, &before); err != nil {
		return added, err
	}
	f()
	return added, sys.Sigprocmask(sys.SetMask, before, nil)
}
