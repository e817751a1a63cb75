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
		return onThisThread(blocked, defaults, start) // only the forking thread can trace the child
	}
	return keepingPending(defaults, func() error { return onForkingThread(serve, start) })
}

// StartHere is Start on this thread, for any call that forks.
func StartHere(blocked, defaults signals.Set, start func() error) error {
	return onThisThread(blocked, defaults, func() error {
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

// shieldPending holds the signals that the process began with blocked, and the child is not to
// block. Any of them may be pending, and this thread would take it.
func shieldPending(shield *hold.Hold, blocked signals.Set) error {
	mask, err := masks.Own()
	set := mask.Minus(blocked).Intersect(signals.Safe())
	if err != nil || set.Empty() {
		return err
	}
	masks.Elsewhere(func(everywhere signals.Set) error { set = set.Intersect(everywhere); return nil })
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
