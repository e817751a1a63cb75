//go:build linux || freebsd || openbsd || darwin

package watch

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// An opener opens descriptors until one fails, and then closes them all.
type opener struct {
	fds []int
	err error
}

func (o *opener) open(call string, open func() (int, error)) (fd int) {
	o.do(call, func() (err error) {
		if fd, err = open(); err == nil {
			o.fds = append(o.fds, fd)
		}
		return err
	})
	return fd
}

func (o *opener) do(call string, f func() error) {
	if o.err != nil {
		return
	}
	if o.err = os.NewSyscallError(call, f()); o.err != nil {
		for _, fd := range o.fds {
			unix.Close(fd)
		}
	}
}

// startPoller starts the runtime's poller, which timers need too. The runtime ends
// the process if it finds no descriptors for it, so copies of fd first prove that
// there are some.
func startPoller(fd int) error {
	if err := canCopy(fd, 3); err != nil {
		return err
	}
	time.AfterFunc(time.Hour, func() {}).Stop()
	return nil
}

func canCopy(fd, times int) error {
	if times == 0 {
		return nil
	}
	dup, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(dup)
	return canCopy(fd, times-1)
}
