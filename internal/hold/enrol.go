//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hold

import (
	"errors"
	"os"
	"os/signal"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/hold/catch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// In two cases a handler is not enough, and a hold also asks os/signal for the
// signal, on a channel that nobody reads.
//
// Package os ends the process by itself when a write to standard output finds a
// broken pipe, unless os/signal wants or ignores SIGPIPE.
//
// When signal.Notify asks for an ignored SIGHUP or SIGINT, the runtime notes the
// action that it replaces, for signal.Stop to put back. It must note SIG_IGN and
// not our handler, or the program would lose the protection of nohup. And when
// the program's last signal.Stop comes during a hold, SIG_IGN must not go back yet.
var enrolments = [...]struct {
	sig        unix.Signal
	c          chan os.Signal
	wasIgnored bool
	always     bool // and not only if it is ignored just now
}{
	{sig: unix.SIGHUP, always: signal.Ignored(unix.SIGHUP)},
	{sig: unix.SIGINT, always: signal.Ignored(unix.SIGINT)},
	{sig: unix.SIGPIPE, always: true},
}

// enrol is called with set caught already.
func enrol(set signals.Set) error {
	for i := range enrolments {
		e := &enrolments[i]
		switch {
		case !set.Has(e.sig):
			continue
		case e.sig == unix.SIGPIPE && signal.Ignored(e.sig):
			continue
		case !e.always && !catch.WasIgnored(e.sig):
			continue
		}
		if e.c == nil {
			e.c = make(chan os.Signal, 1)
		}
		e.wasIgnored = signal.Ignored(e.sig)
		if e.sig == unix.SIGPIPE || !catch.WasIgnored(e.sig) { // the runtime changes no action
			signal.Notify(e.c, e.sig)
			continue
		}
		err := catch.End(signals.One(e.sig))
		signal.Notify(e.c, e.sig)
		if err := errors.Join(err, catch.Begin(signals.One(e.sig))); err != nil {
			return err
		}
	}
	return nil
}

func withdraw(set signals.Set) {
	for i := range enrolments {
		e := &enrolments[i]
		if e.c == nil || !set.Has(e.sig) {
			continue
		}
		signal.Stop(e.c)
		e.c = nil
		// Notify made signal.Ignored false, and Stop leaves it so.
		if e.wasIgnored && kernel.Handler(e.sig) == kernel.Ignore {
			signal.Ignore(e.sig)
		}
	}
}
