//go:build linux || freebsd || openbsd || darwin

package kernel

import (
	"errors"
	"fmt"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// DefaultActs reports whether [RaiseDefault] can end or stop the process.
func DefaultActs(sig syscall.Signal) bool { return !signals.Harmless().Has(sig) }

// RaiseDefault takes the kernel's default action for sig.
func RaiseDefault(sig syscall.Signal) error {
	if !DefaultActs(sig) {
		// Installing the default would only discard pending instances.
		return nil
	}
	ActionMu.Lock()
	defer ActionMu.Unlock()
	var raised error
	err := WhileBlocked(signals.One(sig), func(signals.Set) { raised = raise(sig) })
	switch {
	case err != nil || raised != nil:
		return errors.Join(raised, err)
	case unix.Getpid() == 1 && !(runtime.GOOS == "freebsd" && sig == unix.SIGSTOP):
		return fmt.Errorf("the process is still running: the kernel shields pid 1 from default actions: %w", unix.EPERM)
	case !signals.Stopping().Has(sig):
		return errors.New("the process is still running: a debugger or another handler took the signal")
	}
	return nil
}

// raise needs sig blocked on this thread.
func raise(sig syscall.Signal) (err error) {
	var loans Loans
	defer func() { err = errors.Join(err, loans.Return()) }()
	if err := loans.Take(signals.One(sig).Minus(signals.Unblockable()), Action{Handler: Default}); err != nil {
		return err
	}
	// Raised while blocked, it merges with an instance that was pending, so
	// the process stops once and not twice.
	if signals.Stopping().Has(sig) {
		return Stop(sig)
	}
	return letIn(sig)
}

// Stop raises sig, whose action is to stop the process, on this locked thread. It returns when
// the process has been continued, or the kernel has declined to stop it.
func Stop(sig syscall.Signal) error { return untilContinued(func() error { return letIn(sig) }) }

// letIn raises sig on this locked thread, whether or not that blocks it.
func letIn(sig syscall.Signal) error {
	if err := Raise(sig); err != nil {
		return err
	}
	return Deliver(signals.One(sig))
}
