//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"os"
	"os/signal"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/handler"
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
	sig                  unix.Signal
	c                    chan os.Signal
	enrolled, wasIgnored bool
	always               bool // and not only if it is ignored just now
}{
	{sig: unix.SIGHUP, c: make(chan os.Signal, 1), always: signal.Ignored(unix.SIGHUP)},
	{sig: unix.SIGINT, c: make(chan os.Signal, 1), always: signal.Ignored(unix.SIGINT)},
	{sig: unix.SIGPIPE, c: make(chan os.Signal, 1), always: true},
}

// enrol comes before the handler is installed.
func enrol(set signals.Set) {
	for i := range enrolments {
		e := &enrolments[i]
		switch {
		case !set.Has(e.sig):
		case e.sig == unix.SIGPIPE && signal.Ignored(e.sig):
		case e.always || kernel.Handler(e.sig) == kernel.Ignore:
			e.enrolled, e.wasIgnored = true, e.wasIgnored || signal.Ignored(e.sig)
			bubble.Outside(func() { signal.Notify(e.c, e.sig) })
		}
	}
}

// mayBeIgnored reports whether sig may have SIG_IGN once it is released.
func mayBeIgnored(sig unix.Signal) bool {
	for _, e := range enrolments {
		if e.sig == sig && e.wasIgnored {
			return true
		}
	}
	return handler.Replaced(sig) == kernel.Ignore
}

// withdraw undoes enrol, and reports whether there was anything to undo.
func withdraw(set signals.Set) (some bool) {
	for i := range enrolments {
		e := &enrolments[i]
		if !e.enrolled || !set.Has(e.sig) {
			continue
		}
		bubble.Outside(func() {
			signal.Stop(e.c)
			// Notify made signal.Ignored false, and Stop leaves it so.
			if e.wasIgnored && kernel.Handler(e.sig) == kernel.Ignore {
				signal.Ignore(e.sig)
			}
		})
		e.enrolled, e.wasIgnored, some = false, false, true
	}
	return some
}
