package catch

import (
	"errors"
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// The system calls that the handlers make.
const (
	sysGetpid = unix.SYS_GETPID
	sysGettid = unix.SYS_GETTID
	sysWrite  = unix.SYS_WRITE
)

const _ = sysGetpid + sysGettid + sysWrite // used by the assembly

// Two signalfds reach what no handler gets because every thread blocks it. One
// is only polled, for every signal that has ever been caught. The other is only
// read, for the signals that are wanted just then.
var (
	pollFD, readFD   int
	pollSet, readSet signals.Set
	batch            *[64 * siginfo.SignalfdSize]byte
)

func openWatcher(notify func()) (wakeFD int, err error) {
	if wakeFD, err = unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK); err != nil {
		return 0, os.NewSyscallError("eventfd", err)
	}
	if err := startPoller(wakeFD); err != nil {
		unix.Close(wakeFD)
		return 0, err
	}
	wakeFile := os.NewFile(uintptr(wakeFD), "sigmask eventfd")
	var pollFile *os.File
	if pollFD, err = signalfd(-1, signals.Set{}); err == nil {
		pollFile = os.NewFile(uintptr(pollFD), "sigmask signalfd")
		// Only a file that the poller has accepted takes a deadline.
		err = errors.Join(wakeFile.SetDeadline(time.Time{}), pollFile.SetDeadline(time.Time{}))
	}
	if err == nil {
		readFD, err = signalfd(-1, signals.Set{})
	}
	if err == nil {
		if wire, err = newTripwire(pollFD, wakeFD); err != nil {
			unix.Close(readFD)
		}
	}
	if err != nil {
		wakeFile.Close()
		pollFile.Close()
		return 0, err
	}
	batch = new([64 * siginfo.SignalfdSize]byte)
	go follow(wakeFile, func() {
		var count uint64
		unix.RawSyscall(unix.SYS_READ, uintptr(wakeFD), uintptr(unsafe.Pointer(&count)), 8)
		notify()
	})
	go follow(pollFile, notify)
	return wakeFD, nil
}

// follow calls ready each time f gets news, for the life of the process.
func follow(f *os.File, ready func()) {
	if conn, err := f.SyscallConn(); err == nil {
		conn.Read(func(uintptr) bool { ready(); return false })
	}
}

func signalfd(fd int, set signals.Set) (int, error) {
	mask := kernel.ToSigset(set)
	r, _, errno := unix.RawSyscall6(unix.SYS_SIGNALFD4, uintptr(fd), uintptr(unsafe.Pointer(&mask)), signals.Max/8,
		unix.SFD_CLOEXEC|unix.SFD_NONBLOCK, 0, 0)
	if errno != 0 {
		return 0, os.NewSyscallError("signalfd", errno)
	}
	return int(r), nil
}

// watch has the watcher notice the signals of set.
func watch(set signals.Set) error {
	if set = set.Union(pollSet); set != pollSet {
		if _, err := signalfd(pollFD, set); err != nil {
			return err
		}
		pollSet = set
	}
	return nil
}

// dequeue takes many signals with one call, which sigtimedwait cannot.
func dequeue(dst []siginfo.Info, set signals.Set) (_ []siginfo.Info, more bool) {
	if set.Empty() {
		return dst, false
	}
	if set != readSet {
		if _, err := signalfd(readFD, set); err != nil {
			return dst, false
		}
		readSet = set
	}
	n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(readFD), uintptr(unsafe.Pointer(batch)), uintptr(len(batch)))
	if errno != 0 {
		return dst, false
	}
	for b := batch[:n]; len(b) > 0; b = b[siginfo.SignalfdSize:] {
		dst = append(dst, siginfo.DecodeSignalfd(b))
	}
	return dst, int(n) == len(batch)
}
