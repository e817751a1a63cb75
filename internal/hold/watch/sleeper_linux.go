package watch

import (
	"os"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A sleeper parks a goroutine in the runtime's poller, on an epoll of two descriptors:
// an eventfd that the handler writes to, and a signalfd for the signals that stay in
// the kernel's queue because every thread blocks them. Both are edge-triggered and
// never read, so a backlog wakes it only once.
type sleeper struct {
	epollFD int
	epoll   *os.File
	conn    syscall.RawConn
	check   func(uintptr) bool // hasFired, bound once so that sleep does not allocate
	broken  bool               // asking the epoll has failed

	signalFD int
	set      signals.Set
	owner    kernel.ThreadID // that made signalFD in sleepOnThisThread, or 0
}

const (
	edges = unix.EPOLLIN | unix.EPOLLET

	// How long a sleep lasts if the kernel cannot be relied on to end it.
	pollInterval = 20 * time.Millisecond
)

// open must be the opener's last step, since an os.File closes its own descriptor.
func (s *sleeper) open(o *opener, signalFD, wakeFD int) {
	s.signalFD, s.check = signalFD, s.hasFired
	s.epollFD = o.epoll(map[int]uint32{wakeFD: edges, signalFD: edges})
	o.do("fcntl", func() error { return startPoller(wakeFD) })
	o.do("fcntl", func() error { return unix.SetNonblock(s.epollFD, true) })
	o.do("epoll_ctl", func() (err error) {
		s.epoll = os.NewFile(uintptr(s.epollFD), "sigmask epoll")
		// Only a file that the poller has accepted takes a deadline.
		if err = s.epoll.SetDeadline(time.Time{}); err != nil {
			o.fds = o.fds[:len(o.fds)-1]
			s.epoll.Close()
			return err
		}
		s.conn, err = s.epoll.SyscallConn()
		return err
	})
}

// watch adds to the signals that end a sleep.
func (s *sleeper) watch(set signals.Set) error {
	if all := set.Union(s.set); all != s.set {
		if _, err := signalfd(s.signalFD, all); err != nil {
			return os.NewSyscallError("signalfd", err)
		}
		s.set = all
	}
	return nil
}

// sleep returns after pollInterval at the latest, if poll is true.
func (s *sleeper) sleep(poll bool) {
	if poll || s.broken {
		defer time.AfterFunc(pollInterval, s.wake).Stop()
	}
	if s.conn.Read(s.check) != nil {
		s.epoll.SetReadDeadline(time.Time{})
	}
}

func (s *sleeper) hasFired(uintptr) bool {
	events, err := fired(s.epollFD)
	if err != nil && !s.broken {
		s.broken = true
		return true // this sleep has no timer, and the next one will
	}
	return events
}

// wake sets a deadline that has passed. That readies the goroutine at once, where a
// write to the eventfd would wait until some thread polls.
func (s *sleeper) wake() { s.epoll.SetReadDeadline(time.Unix(1, 0)) }

// sleepOnThisThread is sleep for gVisor, where a signalfd is silent once the thread that
// made it has ended. The only thread that is sure to last is the sleeper's own, while it
// is locked. That signalfd is for all signals, so there is no need to call watch.
func (s *sleeper) sleepOnThisThread() {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if self := kernel.Self(); self != s.owner {
		if s.owner = 0; s.reopenSignalfd() {
			s.owner = self
		}
	}
	s.sleep(s.owner == 0)
}

// reopenSignalfd closes the old one first, so it needs no descriptor to spare.
func (s *sleeper) reopenSignalfd() (ok bool) {
	if s.signalFD >= 0 {
		unix.Close(s.signalFD)
	}
	var err error
	if s.signalFD, err = signalfd(-1, signals.All()); err != nil {
		return false
	}
	return unix.EpollCtl(s.epollFD, unix.EPOLL_CTL_ADD, s.signalFD, &unix.EpollEvent{Events: edges}) == nil
}
