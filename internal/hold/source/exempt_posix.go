//go:build linux || freebsd || openbsd || darwin

package source

import (
	"time"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// maxTaken bounds what one call moves from the kernel into memory.
const maxTaken = 1 << 20

// MaxExempt is how many signals a forking thread may take. Tests lower it.
var MaxExempt = maxTaken

// An exemption lets one thread take so many caught signals without having them blocked.
type exemption struct {
	thread kernel.ThreadID
	left   int
	pause  kernel.Backoff // since it has had a backlog, and taken nothing
}

func (e *exemption) recorded(a handler.Arrival) {
	if a.BlockedOn == e.thread && e.left > 0 {
		e.left, e.pause = e.left-1, kernel.Backoff{}
	}
}

// renew lets the thread fill the room that a reading of the ring has made.
func (e *exemption) renew() {
	if e.thread != 0 {
		handler.Exempt(e.thread, uint32(min(e.left, handler.ExemptRoom)))
	}
}

func (s *System) Exempt(on bool) {
	handler.Exempt(0, 0)
	if s.exempt = (exemption{}); on {
		s.exempt = exemption{thread: kernel.Self(), left: MaxExempt}
		s.readRing()
	}
}

func (s *System) ExemptionLasts() bool { return s.exempt.left > 0 }

// AwaitExempt has to outwait the fork itself, during which the runtime blocks everything.
func (s *System) AwaitExempt(set signals.Set) dispatch.Progress {
	const patience = 250 * time.Millisecond
	backlog := set
	kernel.WhileBlocked(set, func(signals.Set) { // Linux shows only what this thread blocks
		if pending, err := kernel.Sigpending(); err == nil {
			backlog = pending.Intersect(set)
		}
	})
	switch s.readRing(); {
	case backlog.Empty():
		return dispatch.TookAll
	case signalsOf(s.arrived).Meets(set):
		return dispatch.TookSome
	case !s.ExemptionLasts() || s.exempt.pause.Waited() > patience:
		return dispatch.Stuck
	}
	s.exempt.pause.Wait()
	return dispatch.NotYet
}
