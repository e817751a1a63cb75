//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"errors"
	"sync"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// maxSpared bounds the memory that one call of WithExactMask can take: its
// thread gets on only when the kernel's queue is empty.
const maxSpared = 1 << 20

// spareMu admits one thread at a time.
var spareMu sync.Mutex

// WithExactMask runs f on this locked thread with the kernel's mask set to
// exactly mask: handlers add nothing to it. If a flood does not end, they have
// to after all. It returns the signals that they added, and has then perhaps
// not run f.
func WithExactMask(mask signals.Set, f func()) (added signals.Set, err error) {
	spareMu.Lock()
	defer spareMu.Unlock()
	var before signals.Set
	if err := Sigprocmask(kernel.Block, signals.Set{}, &before); err != nil {
		return added, err
	}
	shared.spared.Store(0)
	// A backlog can fill the ring faster than it is read, so this may take
	// several tries.
	for again := true; again; again = err == nil && !added.Empty() && shared.spared.Load() < maxSpared {
		if err = beginSpare(); err == nil {
			added, err = addedAfter(kernel.SetMask, mask)
		}
	}
	if err == nil && added.Empty() {
		f()
		added, err = addedAfter(kernel.Block, mask)
	}
	shared.spareTID.Store(0)
	wakeIfCatching() // for what Fetch has passed over
	return added, errors.Join(err, Sigprocmask(kernel.SetMask, before, nil))
}

// beginSpare leaves the realtime signals blocked, and none of them the handlers'.
func beginSpare() error {
	mu.Lock()
	defer mu.Unlock()
	tid, _, err := freeze()
	if err == nil {
		put(tid, entry{})
		shared.spareTID.Store(uint32(tid))
		extendSpare(shared.spared.Load())
	}
	return err
}

// addedAfter changes the mask, and returns what it then has beyond mask. It takes
// no lock, so that the ring can be read meanwhile.
func addedAfter(how kernel.How, mask signals.Set) (signals.Set, error) {
	var now signals.Set
	err := errors.Join(kernel.Sigprocmask(how, mask, nil), kernel.Sigprocmask(kernel.Block, signals.Set{}, &now))
	return now.Minus(mask), err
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
