//go:build linux || freebsd || openbsd || darwin

package watch

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// An opener runs the steps that open and set up descriptors. If one fails it closes all
// that are open, and skips the remaining steps.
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

// startPoller starts the runtime's poller, by setting a timer. The runtime ends the
// process if it cannot open the poller's descriptors, so startPoller first proves that
// there are enough to spare, by making copies of fd.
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
