package kernel

import (
	"time"

	"golang.org/x/sys/unix"
)

// StopPatience is how long a stop is waited for. None comes in an orphaned process group.
const StopPatience = 250 * time.Millisecond

// CountContinues returns the change that has a kqueue count SIGCONT, whatever its action.
func CountContinues() (change unix.Kevent_t) {
	unix.SetKevent(&change, int(unix.SIGCONT), unix.EVFILT_SIGNAL, unix.EV_ADD)
	return change
}

// untilContinued calls raise, and waits for the SIGCONT that ends the stop. The kernel puts a stop
// signal on the process's list even for thrkill. So any thread may take it, and look up its action
// only later. The handler's default action does the same: see AwaitStop in system.h.
func untilContinued(raise func() error) error {
	kqueue, err := unix.Kqueue()
	if err == nil {
		defer unix.Close(kqueue)
		_, err = unix.Kevent(kqueue, []unix.Kevent_t{CountContinues()}, nil, nil)
	}
	if err := raise(); err != nil {
		return err
	}
	for end, left := Now()+StopPatience, StopPatience; left > 0; left = end - Now() {
		timeout := unix.NsecToTimespec(int64(left))
		if err != nil { // out of descriptors, so take the whole time
			sleep(left)
		} else if n, _ := unix.Kevent(kqueue, nil, make([]unix.Kevent_t, 1), &timeout); n > 0 {
			break
		}
	}
	return nil
}
