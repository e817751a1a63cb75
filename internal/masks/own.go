//go:build linux || freebsd || openbsd || darwin

package masks

import (
	"runtime"
	"sync/atomic"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var (
	// noneAddedAt is what [handler.MaskChanges] was when no thread had an added bit. While
	// the two are equal, that is still so.
	noneAddedAt atomic.Uint32

	// programBlocks is set once the program may have blocked what a hold can add.
	programBlocks atomic.Bool
)

// An Epoch is a time in which the handler changes no mask.
type Epoch uint32

// Begin returns the present epoch, and whether every mask is the program's own. If
// so, the system call alone changes a mask rightly, provided that [Epoch.Lasts].
func Begin() (e Epoch, plain bool) {
	count := handler.MaskChanges()
	return Epoch(count), count == noneAddedAt.Load()
}

// Lasts reports whether the handler has changed no mask since [Begin].
func (e Epoch) Lasts() bool { return uint32(e) == handler.MaskChanges() }

// Saw records, for [ReadFirst], signals that the program may have blocked: those of a
// call's set and of the mask that it found.
func Saw(set signals.Set) {
	if set.Meets(Blockable()) && !programBlocks.Load() {
		programBlocks.Store(true)
	}
}

// ReadFirst reports whether a call that may unblock signals must use [Sigprocmask]. If
// the program unblocks a held signal that is pending, the handler blocks it again at once.
// After a plain call, [Epoch.Redo] would take that bit of the old mask for the handler's.
func ReadFirst() bool { return programBlocks.Load() }

// Blockable returns the signals that a hold blocks on the threads that they reach.
func Blockable() signals.Set {
	if !CanBlock {
		return signals.Set{}
	}
	return signals.Realtime().With(syscall.SIGTTIN).With(syscall.SIGTTOU)
}

// CanBlock is false on macOS, which ties a signal to a thread when it is sent.
const CanBlock = runtime.GOOS != "darwin" && runtime.GOOS != "ios"

// Sigprocmask changes the program's part of this thread's mask, at any time.
func Sigprocmask(how kernel.How, set signals.Set) (old signals.Set, err error) {
	return change(how, set, func(mask signals.Set, m *handler.ThreadMask) signals.Set { return mask.Minus(m.Added()) })
}

// Redo follows a plain call during which the handler changed a mask. before is the old mask
// as the kernel gave it. Redo takes the handler's bits out of that, and applies the change
// again.
func (e Epoch) Redo(how kernel.How, set, before signals.Set) (old signals.Set, err error) {
	return change(how, set, func(_ signals.Set, m *handler.ThreadMask) signals.Set { return before.Minus(m.AddedSince(uint32(e))) })
}

// change is Sigprocmask. own works out the program's part of the old mask.
func change(how kernel.How, set signals.Set, own func(signals.Set, *handler.ThreadMask) signals.Set) (old signals.Set, err error) {
	// With these blocked, the handler cannot change this thread's entry under us.
	handled := signals.Safe().With(handler.InterruptSignal)
	mask, err := kernel.Sigprocmask(kernel.Block, handled)
	if err != nil {
		return old, err
	}
	m := find(kernel.Self())
	old = own(mask, m)
	next := how.Apply(old, set)
	Saw(old.Union(next))
	if _, err := kernel.Sigprocmask(kernel.SetMask, next.Union(m.Update(next))); err != nil {
		kernel.Sigprocmask(kernel.Unblock, handled.Minus(mask))
		return signals.Set{}, err
	}
	noteIfNoneAdded()
	return old, nil
}

// Own returns the program's part of this thread's mask, with one call if it can.
func Own() (signals.Set, error) {
	if e, plain := Begin(); plain {
		if mask, err := kernel.Sigprocmask(kernel.Block, signals.Set{}); err != nil || e.Lasts() {
			return mask, err
		}
	}
	return Sigprocmask(kernel.Block, signals.Set{})
}

// Elsewhere runs f on another thread than this locked one, and tells it that thread's mask.
// What that has, the process was started with blocked.
func Elsewhere(f func(blocked signals.Set) error) (err error) {
	done := bubble.NewGate()
	go func() {
		defer done.Open()
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		blocked, _ := Own()
		err = f(blocked)
	}()
	done.Wait()
	return err
}

// Restore puts back the program's part of this locked thread's mask. After a failure the
// thread stays locked for good, so that the wrong mask ends with the goroutine.
func Restore(mask signals.Set) error {
	runtime.LockOSThread()
	_, err := Sigprocmask(kernel.SetMask, mask)
	return kernel.Restored(err)
}

// SetExactly makes mask this thread's whole mask, until the handler adds to it.
func SetExactly(mask signals.Set) error {
	if m := find(kernel.Self()); m != &untouched {
		m.Drop(signals.All())
	}
	_, err := Sigprocmask(kernel.SetMask, mask)
	return err
}

// AddedHere returns the added bits of this thread.
func AddedHere() signals.Set { return find(kernel.Self()).Added() }

// untouched stands for a thread that has no entry.
var untouched handler.ThreadMask

func find(tid kernel.ThreadID) *handler.ThreadMask {
	for m := range handler.ThreadMasks {
		if m.Thread() == tid {
			return m
		}
	}
	return &untouched
}

// noteIfNoneAdded allows plain calls again, if no thread has an added bit or is to get one.
func noteIfNoneAdded() {
	count := handler.MaskChanges()
	if !handler.BlockedEverywhere().Empty() {
		return
	}
	for m := range handler.ThreadMasks {
		if !m.Added().Empty() {
			return
		}
	}
	noneAddedAt.Store(count)
}
