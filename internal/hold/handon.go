//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hold

import (
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// handOn delivers a signal that is no longer held. Raising it on a thread that
// takes it means that its action has run, or ended the process, by the time
// handOn returns.
func handOn(info siginfo.Info) error {
	sig := info.Signal
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	raised, err := raiseUnlessBlocked(sig)
	if raised || err != nil {
		return err
	}
	// This thread is taken, so the goroutine runs on another. If that one
	// blocks the signal too, the process began that way, and it stays pending.
	result := make(chan error)
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		raised, err := raiseUnlessBlocked(sig)
		if !raised && err == nil {
			err = sendAgain(info)
		}
		result <- err
	}()
	return <-result
}

// sendAgain keeps a queued signal's value if the kernel has room for it.
func sendAgain(info siginfo.Info) error {
	if info.Origin == siginfo.Queue && kernel.Sigqueue(unix.Getpid(), info.Signal, info.Value) == nil {
		return nil
	}
	return unix.Kill(unix.Getpid(), info.Signal)
}

func raiseUnlessBlocked(sig syscall.Signal) (raised bool, err error) {
	var mask signals.Set
	if err := kernel.Sigprocmask(kernel.Block, signals.Set{}, &mask); err != nil || mask.Has(sig) {
		return false, err
	}
	return true, kernel.Raise(sig)
}
