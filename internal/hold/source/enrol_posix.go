//go:build linux || freebsd || openbsd || darwin

package source

import (
	"os"
	"os/signal"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// In two cases a handler is not enough, and a hold also asks os/signal for the
// signal, on a channel that nobody reads.
//
// Package os ends the process by itself when a write to standard output finds a
// broken pipe, unless os/signal wants or ignores SIGPIPE. That goes for a section too.
//
// When signal.Notify asks for an ignored SIGHUP or SIGINT, the runtime notes the
// action that it replaces, for signal.Stop to put back. It must note SIG_IGN and
// not our handler, or the program would lose the protection of nohup. And when
// the program's last signal.Stop comes during a hold, SIG_IGN must not go back yet.
var enrolments = [...]enrolment{
	{sig: unix.SIGHUP, c: make(chan os.Signal, 1), always: signal.Ignored(unix.SIGHUP)},
	{sig: unix.SIGINT, c: make(chan os.Signal, 1), always: signal.Ignored(unix.SIGINT)},
	{sig: unix.SIGPIPE, c: make(chan os.Signal, 1), always: true},
}

type enrolment struct {
	sig                  unix.Signal
	c                    chan os.Signal
	enrolled, wasIgnored bool
	always               bool // and not only if it is ignored just now
}

// updateEnrolments comes before the handler is installed, and before it forwards again. The
// runtime would die of a signal that reached it while signal.Stop is putting SIG_IGN back.
func updateEnrolments(c dispatch.Claims, anew signals.Set) {
	needed := c.Held.Union(c.Guarded.Intersect(signals.One(unix.SIGPIPE)))
	for i := range enrolments {
		if e := &enrolments[i]; needed.Intersect(anew).Has(e.sig) {
			e.enrol()
		} else if e.enrolled && !needed.Has(e.sig) {
			e.withdraw()
		}
	}
}

func (e *enrolment) enrol() {
	if e.sig == unix.SIGPIPE && signal.Ignored(e.sig) {
		return
	}
	if e.always || kernel.Handler(e.sig) == kernel.Ignore {
		e.enrolled, e.wasIgnored = true, e.wasIgnored || signal.Ignored(e.sig)
		bubble.Outside(func() { signal.Notify(e.c, e.sig) })
	}
}

func (e *enrolment) withdraw() {
	bubble.Outside(func() {
		if signal.Stop(e.c); e.wasIgnored {
			markIgnored(e.sig)
		}
	})
	e.enrolled, e.wasIgnored = false, false
}

// wasIgnored reports whether sig was ignored when a hold that still lasts enrolled for it.
func wasIgnored(sig unix.Signal) bool {
	return slices.ContainsFunc(enrolments[:], func(e enrolment) bool { return e.sig == sig && e.wasIgnored })
}
