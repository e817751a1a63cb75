//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hold

import (
	"errors"
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/action"
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/catch"
	"github.com/go-sigmask/sigmask/internal/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/sys"
)

var (
	opened  bool
	scratch []siginfo.Info

	// continued is the pending stop signals that a SIGCONT has followed.
	continued bitset.Set
)

func lockActions()   { action.Mu.Lock() }
func unlockActions() { action.Mu.Unlock() }

func begin(set bitset.Set) error {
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

func end(set bitset.Set) error {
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
		if continued.Has(info.Signal) && action.Handler(info.Signal) == sys.Default {
			continue
		}
		if e := handOn(info); e != nil && !errors.Is(err, e) {
			err = errors.Join(err, e)
		}
	}
}

func collect() { admit(catch.Collect(scratch)) }

func fetch(set bitset.Set) (more bool) {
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
