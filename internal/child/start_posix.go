//go:build linux || freebsd || openbsd || darwin

package child

import (
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"sync"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/hold/catch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// forker returns the way to a thread that does nothing but start children. It
// lives as long as the process, because Linux sends Pdeathsig when the forking
// thread ends. No signal is aimed at it, so its mask can change without loss.
var forker = sync.OnceValue(func() chan<- func() {
	jobs := make(chan func())
	go func() {
		runtime.LockOSThread()
		for job := range jobs {
			job()
		}
	}()
	return jobs
})

// Start is cmd.Start with blocked as the child's mask, and the default action
// for the signals of defaults.
func Start(cmd *exec.Cmd, blocked, defaults signals.Set) error {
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
		result := make(chan error)
		forker() <- func() { result <- start(cmd, blocked, defaults) }
		err = <-result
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
	for sig := range defaults.All() {
		if kernel.Handler(sig) == kernel.Ignore {
			var loan kernel.Loan
			if err := loan.Take(sig, kernel.Nothing()); err != nil {
				return err
			}
			defer loan.Return(sig)
		}
	}

	var startErr error
	started := false
	added, err := catch.WithExactMask(blocked, func() { startErr, started = cmd.Start(), true })
	if startErr != nil {
		return errors.Join(startErr, err)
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
	var mask signals.Set
	if err := catch.Sigprocmask(kernel.Block, signals.Set{}, &mask); err != nil {
		return nil, err
	}
	set := mask.Minus(blocked).Intersect(signals.Safe())
	for sig := range set.All() {
		if kernel.Handler(sig) == kernel.Ignore { // as the child must find it
			set = set.Less(sig)
		}
	}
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
	p, err := kernel.ReadProcess(pid)
	if err != nil {
		return err != syscall.ESRCH
	}
	return p.Threads[0].Blocked.Meets(set)
}
