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
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	before, err := kernel.Sigpending()
	if err != nil {
		return err
	}
	if runtime.GOOS == "linux" && cmd.SysProcAttr != nil && cmd.SysProcAttr.Ptrace {
		// Only the forking thread can trace the child.
		if lost := before.Minus(blocked); !lost.Empty() {
			return fmt.Errorf("tracing needs this thread, which has %s pending: %w", signals.Names(lost), syscall.EBUSY)
		}
		err = start(cmd, blocked, defaults)
	} else {
		onForkingThread(serve, func() { err = start(cmd, blocked, defaults) })
	}
	// Putting SIG_IGN back discards what is pending, even where it is blocked.
	if !before.Meets(defaults) {
		return err
	}
	after, _ := kernel.Sigpending()
	for sig := range before.Intersect(defaults).Minus(after).All() {
		if kernel.Handler(sig) == kernel.Ignore {
			kernel.Raise(sig)
		}
	}
	return err
}

func start(cmd *exec.Cmd, blocked, defaults signals.Set) error {
	shield, err := holdInherited(blocked)
	if err != nil {
		return err
	}
	defer shield.Release()

	if !defaults.Empty() {
		kernel.ActionMu.Lock()
		defer kernel.ActionMu.Unlock()
	}
	// exec keeps SIG_IGN but resets a handler, even one that does nothing.
	var loans kernel.Loans
	defer loans.Return()
	if err := loans.Take(kernel.Ignored(defaults), kernel.Nothing()); err != nil {
		return err
	}

	var startErr error
	started := false
	added, err := hold.WithExactMask(blocked, func() { startErr, started = cmd.Start(), true })
	if startErr != nil {
		return CmdError{startErr}
	}
	if err == nil && (!started || inherited(cmd.Process.Pid, added)) {
		err = fmt.Errorf("a flood of %s keeps it blocked: %w", signals.Names(added), syscall.EAGAIN)
	}
	if err != nil && started {
		cmd.Process.Kill()
		cmd.Wait()
	}
	return err
}

// holdInherited holds the signals that the process began with blocked and the
// child is to have unblocked. Any of them may be pending, and this thread would
// be the first to take it.
func holdInherited(blocked signals.Set) (*hold.Hold, error) {
	var h hold.Hold
	mask, err := masks.Own()
	if err != nil {
		return nil, err
	}
	set := mask.Minus(blocked).Intersect(signals.Safe())
	set = set.Minus(kernel.Ignored(set)) // as the child must find them
	if set.Empty() {
		return &h, nil
	}
	if err := h.Begin(set); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return nil, err
	}
	return &h, nil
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
