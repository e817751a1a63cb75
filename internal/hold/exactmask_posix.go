//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"sync"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// exactMask admits one fork or exec at a time.
var exactMask sync.Mutex

// An exemption lets one thread take held signals without having them blocked.
type exemption struct {
	thread kernel.ThreadID
	left   int
}

func (e *exemption) recorded(a handler.Arrival) {
	if a.BlockedOn == e.thread && e.left > 0 {
		e.left--
	}
}

// renew follows a reading of the ring.
func (e *exemption) renew() {
	if e.thread != 0 {
		handler.Exempt(e.thread, uint32(min(e.left, handler.ExemptRoom)))
	}
}

// WithExactMask runs f on this locked thread with the kernel's mask set to exactly
// mask, for a child to inherit. The thread gets on only when it has taken the whole
// backlog of what that unblocks. If a flood does not end, the handler blocks it after
// all: WithExactMask then returns those signals, and has perhaps not run f.
func WithExactMask(mask signals.Set, f func()) (added signals.Set, err error) {
	exactMask.Lock()
	defer exactMask.Unlock()
	before, err := masks.Own()
	if err != nil {
		return added, err
	}
	s := &process
	s.setExemption(exemption{kernel.Self(), maxBacklog})
	// A backlog can fill the ring faster than it is read, so this may take several tries.
	for err = masks.SetExactly(mask); err == nil && !masks.AddedHere().Empty() && s.exemptionLasts(); {
		err = masks.SetExactly(mask)
	}
	if err == nil && masks.AddedHere().Empty() {
		f()
	}
	added = masks.AddedHere()
	s.setExemption(exemption{})
	_, restoreErr := masks.Sigprocmask(kernel.SetMask, before)
	return added, errors.Join(err, restoreErr)
}

func (s *state) setExemption(e exemption) {
	s.lock()
	defer s.unlock()
	s.exempt = e
	handler.Exempt(0, 0)
	s.readRing()
	if s.reader.running {
		s.wake() // for what dequeue has passed over
	}
}

func (s *state) exemptionLasts() bool {
	s.lock()
	defer s.unlock()
	s.readRing()
	return s.exempt.left > 0
}
