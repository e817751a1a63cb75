//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hold

import (
	"errors"
	"os"
	"os/signal"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/action"
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/catch"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// In two cases a handler is not enough, and a hold also asks os/signal for the
// signal, on a channel that nobody reads.
//
// Package os ends the process by itself when a write to standard output finds a
// broken pipe, unless os/signal wants or ignores SIGPIPE.
//
// When signal.Notify asks for an ignored SIGHUP or SIGINT, the runtime notes the
// action that it replaces, for signal.Stop to put back. It must note SIG_IGN and
// not our handler, or the program would lose the protection of nohup.
var enrolments = [...]struct {
	sig        unix.Signal
	c          chan os.Signal
	wasIgnored bool
}{{sig: unix.SIGHUP}, {sig: unix.SIGINT}, {sig: unix.SIGPIPE}}

// enrol is called with set caught already.
func enrol(set bitset.Set) error {
	for i := range enrolments {
		e := &enrolments[i]
		switch {
		case !set.Has(e.sig):
			continue
		case e.sig == unix.SIGPIPE && signal.Ignored(e.sig):
			continue
		case e.sig != unix.SIGPIPE && !catch.WasIgnored(e.sig):
			continue
		}
		if e.c == nil {
			e.c = make(chan os.Signal, 1)
		}
		e.wasIgnored = signal.Ignored(e.sig)
		if e.sig == unix.SIGPIPE { // the runtime changes no action for it
			signal.Notify(e.c, e.sig)
			continue
		}
		err := catch.End(bitset.One(e.sig))
		signal.Notify(e.c, e.sig)
		if err := errors.Join(err, catch.Begin(bitset.One(e.sig))); err != nil {
			return err
		}
	}
	return nil
}

func withdraw(set bitset.Set) {
	for i := range enrolments {
		e := &enrolments[i]
		if e.c == nil || !set.Has(e.sig) {
			continue
		}
		signal.Stop(e.c)
		e.c = nil
		// Notify made signal.Ignored false, and Stop leaves it so.
		if e.wasIgnored && action.Handler(e.sig) == sys.Ignore {
			signal.Ignore(e.sig)
		}
	}
}
