//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// Fork runs f on this locked thread with the kernel's mask set to exactly mask, and with no
// signal of defaults ignored, for a child to inherit. The thread gets on only when it has
// taken the whole backlog of what that unblocks. If a flood does not end, the handler blocks
// it after all: Fork then returns those signals, and has perhaps not run f.
func Fork(mask, defaults signals.Set, f func()) (added signals.Set, err error) {
	forkMu.Lock()
	defer forkMu.Unlock()
	before, err := masks.Own()
	if err != nil {
		return added, err
	}
	if !defaults.Empty() {
		var loans kernel.Loans
		defer giveBack(&loans)
		if err := borrow(&loans, defaults); err != nil {
			return added, err
		}
	}
	process.BeginFork(mask)
	defer process.EndFork()
	defer func() {
		added = masks.AddedHere()
		err = errors.Join(err, masks.Restore(before))
	}()
	// A backlog can fill the ring faster than it is read, so this may take several tries.
	for err = masks.SetExactly(mask); err == nil && !masks.AddedHere().Empty(); err = masks.SetExactly(mask) {
		if !process.ForkMayGoOn() {
			return added, nil
		}
	}
	if err == nil {
		f()
	}
	return added, err
}

func borrow(loans *kernel.Loans, defaults signals.Set) error {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	frozen = system.Ignoring(defaults.Intersect(signals.Safe()))
	return loans.Unignore(frozen.Union(defaults.Minus(signals.Safe())))
}

func giveBack(loans *kernel.Loans) {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	loans.Return()
	frozen = signals.Set{}
}

// Exec is [dispatch.Dispatcher.Exec]. Its Call runs on a locked thread, whose mask it may set.
func Exec(e dispatch.Exec) error {
	forkMu.Lock()
	defer forkMu.Unlock()
	// The child of a plain fork may be stuck. Wait for it while no other call waits for this one.
	syscall.ForkLock.RLock()
	//lint:ignore SA2001 The wait is all that is wanted.
	syscall.ForkLock.RUnlock()

	kernel.ActionMu.Lock()
	defer unlockActions()
	if !handler.Supported() {
		e.Pass = signals.Set{}
	}
	if call := e.Call; runtime.GOOS == "darwin" {
		// There syscall.Exec waits until each request to preempt has reached its handler.
		e.Call = func() (err error) {
			thread.WithoutSleepers(func() { err = call() })
			return err
		}
	}
	return process.Exec(e)
}
