//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"sync"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// maxSpared bounds the memory that one call of WithExactMask can take: its
// thread gets on only when the kernel's queue is empty.
const maxSpared = 1 << 20

// spareMu admits one thread at a time.
var spareMu sync.Mutex

// WithExactMask runs f on this locked thread with the kernel's mask set to
// exactly mask: handlers add nothing to it. It returns the signals that they
// had to add after all, because a flood of them did not end.
func WithExactMask(mask bitset.Set, f func()) (added bitset.Set, err error) {
	spareMu.Lock()
	defer spareMu.Unlock()

	mu.Lock()
	tid, before, err := freeze()
	if err != nil {
		mu.Unlock()
		return added, err
	}
	e := ledger[tid]
	e.added = bitset.Set{}
	put(tid, e)
	shared.spared.Store(0)
	shared.spareTID.Store(uint32(tid))
	extendSpare(0)
	mu.Unlock()

	// The lock must be free here, so that the ring can be read meanwhile.
	if err = sys.Sigprocmask(sys.SetMask, mask, nil); err == nil {
		f()
		var after bitset.Set
		err = sys.Sigprocmask(sys.Block, bitset.Set{}, &after)
		added = after.Minus(mask)
	}
	shared.spareTID.Store(0)
	defer wakeIfCatching() // for what Fetch has passed over
	if restoreErr := Sigprocmask(sys.SetMask, before, nil); restoreErr != nil {
		return added, restoreErr
	}
	return added, err
}

func wakeIfCatching() {
	mu.Lock()
	defer mu.Unlock()
	if !caught.Empty() {
		wake()
	}
}

// extendSpare lets the spared thread fill half the ring, given how many of its
// records have been read.
func extendSpare(read uint32) {
	if shared.spareTID.Load() != 0 {
		shared.spareLimit.Store(min(read+ringSlots/2, maxSpared))
	}
}
