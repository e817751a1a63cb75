package watch

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// sends tells, in one system call, whether any signal has been sent to the process
// or to a thread of it, even one that has been taken since.
//
// Each send wakes whatever polls a signalfd, whatever its set. An epoll would not report
// that, since it asks the signalfd again and finds nothing to read. So an inner epoll
// has the signalfd and a descriptor that is always ready. That makes the inner always
// ready too, and an outer, edge-triggered epoll reports each time that it is woken.
type sends struct {
	outer int
	works bool // this kernel passes those wake-ups on
}

// open takes a signalfd whose set is empty, and a descriptor that can always be
// written to.
func (s *sends) open(o *opener, signalFD, writable int) {
	inner := o.epoll(map[int]uint32{signalFD: unix.EPOLLIN, writable: unix.EPOLLOUT})
	s.outer = o.epoll(map[int]uint32{inner: edges})
	if o.err == nil {
		// Setting a signalfd's set wakes the same pollers as a send does, so it
		// serves as a trial. gVisor fails it.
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
