//go:build linux || freebsd || openbsd || darwin

package child

import (
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Start is cmd.Start with blocked as the child's mask, and the default action
// for the signals of defaults.
func Start(cmd *exec.Cmd, blocked, defaults signals.Set, serve Forker) error {
	start := func() error {
		started, added, err := fork(blocked, defaults, cmd.Start)
		if err == nil && (!started || inherited(cmd.Process.Pid, added)) {
			err = flooded(added)
		}
		if err != nil && started {
			cmd.Process.Kill()
			cmd.Wait()
		}
		return err
	}
	if runtime.GOOS == "linux" && cmd.SysProcAttr != nil && cmd.SysProcAttr.Ptrace {
		return keepingPending(defaults, start) // only the forking thread can trace the child
	}
	return keepingPending(defaults, func() error { return onForkingThread(serve, start) })
}

// StartHere is Start on this thread, for any call that forks.
func StartHere(blocked, defaults signals.Set, start func() error) error {
	return keepingPending(defaults, func() error {
		_, added, err := fork(blocked, defaults, start)
		if err == nil && !added.Empty() {
			err = flooded(added)
		}
		return err
	})
}

func flooded(set signals.Set) error {
	return fmt.Errorf("a flood of %s keeps it blocked: %w", signals.Names(set), syscall.EAGAIN)
}

// keepingPending runs f on this thread, locked. Putting SIG_IGN back discards what is pending
// of defaults, even where it is blocked, so it then raises again what this thread had.
func keepingPending(defaults signals.Set, f func() error) error {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before, err := kernel.Sigpending()
	if err != nil {
		return err
	}
	if before.Meets(defaults) {
		defer func() {
			after, _ := kernel.Sigpending()
			for sig := range kernel.Ignored(before.Intersect(defaults).Minus(after)).All() {
				kernel.Raise(sig)
			}
		}()
	}
	return f()
}

// fork calls start on this locked thread. For added, see [hold.Fork].
func fork(blocked, defaults signals.Set, start func() error) (started bool, added signals.Set, err error) {
	var shield hold.Hold
	if err := shieldPending(&shield, blocked); err != nil {
		return false, added, err
	}
	defer shield.Release()
	var startErr error
	added, err = hold.Fork(blocked, defaults, func() { startErr = start(); started = startErr == nil })
	if startErr != nil {
		err = CallError{startErr}
	}
	return started, added, err
}

// shieldPending is for the signals that this thread blocks, and the child is not to. Any of
// them may be pending, and this thread would take it. Those that the process began with
// blocked are held meanwhile. Any other is for this thread alone, and nothing can keep it.
func shieldPending(shield *hold.Hold, blocked signals.Set) error {
	mask, err := masks.Own()
	opened := mask.Minus(blocked).Intersect(signals.Safe())
	if err != nil || opened.Empty() {
		return err
	}
	var everywhere signals.Set
	masks.Elsewhere(func(mask signals.Set) error { everywhere = mask; return nil })
	pending, err := kernel.Sigpending()
	if err != nil {
		return err
	}
	if own := pending.Intersect(opened).Minus(everywhere); !own.Empty() {
		return fmt.Errorf("the thread that is to fork has %s pending: %w", signals.Names(own), syscall.EBUSY)
	}
	set := opened.Intersect(everywhere)
	if set = set.Minus(kernel.Ignored(set)); set.Empty() { // the child must find those ignored
		return nil
	}
	if err := shield.Begin(set); !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}

// inherited reports whether a child may have any signal of set blocked.
func inherited(pid int, set signals.Set) bool {
	if set.Empty() {
		return false
	}
	p, err := proc.ReadProcess(pid)
	if err != nil {
		return err != syscall.ESRCH
	}
	return p.Threads[0].Blocked.Meets(set)
}
