//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"sync"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// exactMask admits one fork or exec at a time.
var exactMask sync.Mutex

// maxBacklog is how many signals a forking thread may take. Tests lower it.
var maxBacklog = dispatch.MaxBacklog

// An exemption lets one thread take so many held signals without having them blocked.
type exemption struct {
	thread kernel.ThreadID
	left   int
}

func (e *exemption) recorded(a handler.Arrival) {
	if a.BlockedOn == e.thread && e.left > 0 {
		e.left--
	}
}

// renew lets the thread fill the room that a reading of the ring has made.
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
	setExemption(exemption{kernel.Self(), maxBacklog})
	// A backlog can fill the ring faster than it is read, so this may take several tries.
	for err = masks.SetExactly(mask); err == nil && !masks.AddedHere().Empty() && exemptionLasts(); {
		err = masks.SetExactly(mask)
	}
	if err == nil && masks.AddedHere().Empty() {
		f()
	}
	added = masks.AddedHere()
	setExemption(exemption{})
	_, restoreErr := masks.Sigprocmask(kernel.SetMask, before)
	return added, errors.Join(err, restoreErr)
}

func setExemption(e exemption) {
	process.WithStore(func(store *dispatch.Store) {
		system.exempt = e
		handler.Exempt(0, 0)
		store.Poll()
		if store.Held().Meets(signals.Realtime()) {
			system.Wake() // announce again what Read has passed over
		}
	})
}

func exemptionLasts() (lasts bool) {
	process.WithStore(func(store *dispatch.Store) {
		store.Poll()
		lasts = system.exempt.left > 0
	})
	return lasts
}
