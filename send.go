package sigmask

import (
	"fmt"
	"math"
	"os"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/kernel"
)

// Queue sends sig to process pid with a value, as sigqueue does. Signal 0 only
// checks. The value is a C int, so it must fit in 32 bits.
//
// The error matches [syscall.EINVAL] for a pid of 0 or less, [syscall.ESRCH] if
// there is no such process, [syscall.EPERM] if it may not be signalled, and
// [syscall.EAGAIN] if its queue is full. On Linux only a realtime signal gives
// EAGAIN; a standard one then arrives without its value.
func Queue(pid int, sig os.Signal, value int) error {
	n, err := numberOrZero("Queue", sig)
	if err != nil {
		return err
	}
	if err = checkPID(pid); err == nil {
		if value < math.MinInt32 || value > math.MaxInt32 {
			err = fmt.Errorf("the value %d does not fit in 32 bits: %w", value, syscall.EINVAL)
		} else if err = kernel.Sigqueue(pid, n, int32(value)); err == nil {
			return nil
		}
	}
	return opError(fmt.Sprintf("Queue %s to pid %d", Name(n), pid), err)
}

// checkPID keeps from the kernel a number that it would take for a group, or
// would cut down to some other process's.
func checkPID(pid int) error {
	if pid <= 0 {
		return fmt.Errorf("a pid must be above 0: %w", syscall.EINVAL)
	}
	if pid > math.MaxInt32 {
		return syscall.ESRCH
	}
	return nil
}

// RaiseDefault takes the kernel's default action for sig, whatever [os/signal], a hold or the
// thread's mask says. A daemon that has cleaned up after SIGTERM calls it to end by that signal,
// as shells and systemd expect. Deferred functions do not run.
//
// Like a signal, it first waits for the sections of [Protect] that have sig, but not for those
// that are in RaiseDefault themselves.
//
// For a stop signal it returns after SIGCONT, with everything as before. In an orphaned process
// group the kernel stops only for SIGSTOP; FreeBSD does not count a daemon's new session as
// one. For a signal that is ignored by default it returns at once. If a fatal signal leaves
// the process running, the error says so.
//
// Pid 1, as of a container, cannot kill itself, even by SIGKILL, nor stop itself, except by
// SIGSTOP on FreeBSD. The error then matches [syscall.EPERM]. Exit with 128 plus the signal
// instead, the code that a shell would report.
func RaiseDefault(sig os.Signal) error {
	n, err := number("RaiseDefault", sig)
	if err != nil {
		return err
	}
	return opError("RaiseDefault "+Name(n), hold.RaiseDefault(n))
}
