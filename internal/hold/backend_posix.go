//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hold

import (
	"errors"
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/hold/catch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var (
	opened  bool
	scratch []siginfo.Info

	// continued is the pending stop signals that a SIGCONT has followed.
	continued signals.Set
)

func lockActions()   { kernel.ActionMu.Lock() }
func unlockActions() { kernel.ActionMu.Unlock() }

func begin(set signals.Set) error {
	if !opened {
		if err := catch.Open(dispatch); err != nil {
			return err
		}
		opened = true
	}
	if err := catch.Begin(set); err != nil {
		return err
	}
	return enrol(set)
}

func end(set signals.Set) error {
	if !opened || set.Empty() {
		return nil
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if !catch.Quiet(set) {
		gather(set, catch.Settle)
	}
	err := catch.End(set)
	withdraw(set)
	collect()
	for {
		info, ok := pending.take(set)
		if !ok {
			return err
		}
		// The kernel drops a pending stop when the process is continued.
		if continued.Has(info.Signal) && kernel.Handler(info.Signal) == kernel.Default {
			continue
		}
		if e := handOn(info); e != nil && !errors.Is(err, e) {
			err = errors.Join(err, e)
		}
	}
}

func collect() { admit(catch.Collect(scratch)) }

func fetch(set signals.Set) (more bool) {
	infos, more := catch.Fetch(scratch, set)
	admit(infos)
	return more
}

func admit(infos []siginfo.Info) {
	for _, info := range infos {
		switch sig := info.Signal; {
		case !held.Has(sig):
			// The kernel had chosen our handler just before Release.
			handOn(info)
			continue
		case sig == unix.SIGCONT:
			continued = pending.signals.Intersect(signals.Stopping())
		default:
			continued = continued.Less(sig)
		}
		pending.add(info)
	}
	if cap(infos) <= 1024 {
		scratch = infos[:0]
	}
}
