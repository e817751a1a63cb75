//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// startPoller starts the runtime's poller, which timers need too. The runtime
// ends the process if it finds no descriptors for it, so copies of fd first
// prove that there are some.
func startPoller(fd int) error {
	if err := canCopy(fd, 3); err != nil {
		return os.NewSyscallError("fcntl", err)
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
