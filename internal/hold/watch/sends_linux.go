package watch

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// sends tells, in one system call, whether any signal has been sent to the process
// or to a thread of it, even one that has been taken since.
//
// Each send wakes whatever polls a signalfd, but epoll then looks again and keeps
// quiet if the signal has gone. So an inner epoll pairs the signalfd with a
// descriptor that is always ready, and an outer one reports the inner's edges.
type sends struct {
	outer int
	works bool
}

// open takes a signalfd whose set is empty, and a descriptor that can always be
// written to.
func (s *sends) open(o *opener, signalFD, writable int) {
	inner := o.epoll(map[int]uint32{signalFD: unix.EPOLLIN, writable: unix.EPOLLOUT})
	s.outer = o.epoll(map[int]uint32{inner: edges})
	if o.err == nil {
		// Setting a signalfd's set wakes the same pollers as a send does, which
		// shows whether this kernel passes the wake-up on. Its imitations may not.
		fired(s.outer)
		signalfd(signalFD, signals.Set{})
		s.works, _ = fired(s.outer)
	}
}

// any reports whether a signal may have been sent since the last call.
func (s *sends) any() bool {
	if !s.works {
		return true
	}
	sent, err := fired(s.outer)
	return sent || err != nil
}
