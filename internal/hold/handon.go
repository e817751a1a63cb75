//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hold

import (
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// handOn delivers a signal that is no longer held. Raising it on a thread that
// takes it means that its action has run, or ended the process, by the time
// handOn returns.
func handOn(sig syscall.Signal) error {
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
			err = unix.Kill(unix.Getpid(), sig)
		}
		result <- err
	}()
	return <-result
}

func raiseUnlessBlocked(sig syscall.Signal) (raised bool, err error) {
	var mask bitset.Set
	if err := sys.Sigprocmask(sys.Block, bitset.Set{}, &mask); err != nil || mask.Has(sig) {
		return false, err
	}
	return true, sys.Raise(sig)
}
