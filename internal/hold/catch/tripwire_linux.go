package catch

import (
	"os"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// A tripwire tells, in one system call, whether any signal has been sent to the
// process or to a thread of it, even one that has been taken since.
//
// Each send wakes whatever polls a signalfd, but epoll then looks again and keeps
// quiet if the signal has gone. So an inner epoll pairs the signalfd with a
// descriptor that is always ready, and an outer one reports the inner's edges.
type tripwire struct {
	outer int
	works bool
}

// newTripwire takes a signalfd whose set is empty, and a descriptor that can
// always be written to.
func newTripwire(signalFD, writable int) (tripwire, error) {
	var inner, outer int
	var err error
	if inner, err = unix.EpollCreate1(unix.EPOLL_CLOEXEC); err != nil {
		return tripwire{}, os.NewSyscallError("epoll_create1", err)
	}
	if outer, err = unix.EpollCreate1(unix.EPOLL_CLOEXEC); err != nil {
		unix.Close(inner)
		return tripwire{}, os.NewSyscallError("epoll_create1", err)
	}
	for _, link := range []struct {
		epoll, fd int
		events    uint32
	}{{inner, signalFD, unix.EPOLLIN}, {inner, writable, unix.EPOLLOUT}, {outer, inner, unix.EPOLLIN | unix.EPOLLET}} {
		if err := unix.EpollCtl(link.epoll, unix.EPOLL_CTL_ADD, link.fd, &unix.EpollEvent{Events: link.events}); err != nil {
			unix.Close(inner)
			unix.Close(outer)
			return tripwire{}, os.NewSyscallError("epoll_ctl", err)
		}
	}

	// Setting a signalfd's set wakes the same pollers as a send does, which shows
	// whether this kernel passes the wake-up on. Its imitations may not.
	w := tripwire{outer: outer, works: true}
	w.sent()
	signalfd(signalFD, signals.Set{})
	w.works = !w.sent().Empty()
	return w, nil
}

// sent returns the signals that may have been sent since the last call: all or none.
func (w tripwire) sent() signals.Set {
	var event [1]unix.EpollEvent
	if n, err := unix.EpollWait(w.outer, event[:], 0); n == 0 && err == nil && w.works {
		return signals.Set{}
	}
	return signals.All()
}
