//go:build (freebsd || openbsd || darwin) && (amd64 || arm64)

package catch

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// maskOffset is where FreeBSD's ucontext keeps the mask that a handler returns
// to. The other two have no realtime signals, so their masks are never touched.
const maskOffset = 0

// The kqueue reports the handlers' pipe, and also every signal that has ever
// been caught, since no handler gets one that every thread blocks.
var (
	kqueue  int
	watched signals.Set
)

func openWatcher(notify func()) (wakeFD int, err error) {
	// No child may be forked before the descriptors are marked close-on-exec.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	var pipe [2]int
	if err := unix.Pipe(pipe[:]); err != nil {
		return 0, os.NewSyscallError("pipe", err)
	}
	opened := pipe[:]
	defer func() {
		for _, fd := range opened {
			if unix.CloseOnExec(fd); err != nil {
				unix.Close(fd)
			}
		}
	}()
	for _, fd := range []*int{&kqueue, &wire.kqueue} {
		if *fd, err = unix.Kqueue(); err != nil {
			return 0, os.NewSyscallError("kqueue", err)
		}
		opened = append(opened, *fd)
	}
	if err := prepare(pipe); err != nil {
		return 0, err
	}
	go follow(kqueue, pipe[0], notify)
	return pipe[1], nil
}

func prepare(pipe [2]int) error {
	for _, fd := range pipe {
		if err := unix.SetNonblock(fd, true); err != nil {
			return os.NewSyscallError("fcntl", err)
		}
	}
	if err := register(kqueue, pipe[0], unix.EVFILT_READ); err != nil {
		return err
	}
	return startPoller(pipe[0])
}

func register(kqueue, ident, filter int) error {
	var change [1]unix.Kevent_t
	unix.SetKevent(&change[0], ident, filter, unix.EV_ADD)
	_, err := unix.Kevent(kqueue, change[:], nil, nil)
	return os.NewSyscallError("kevent", err)
}

// follow calls notify each time there is news, for the life of the process.
func follow(kqueue, pipe int, notify func()) {
	var events [16]unix.Kevent_t
	var discard [4096]byte
	for {
		if _, err := unix.Kevent(kqueue, nil, events[:], nil); err != nil && err != unix.EINTR {
			return
		}
		unix.Read(pipe, discard[:])
		notify()
	}
}

// watch has the watcher and the tripwire notice the signals of set.
func watch(set signals.Set) error {
	for sig := range set.Minus(watched).All() {
		for _, fd := range []int{kqueue, wire.kqueue} {
			if err := register(fd, int(sig), unix.EVFILT_SIGNAL); err != nil {
				return err
			}
		}
		watched = watched.With(sig)
	}
	return nil
}
