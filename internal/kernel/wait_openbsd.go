package kernel

import (
	"os"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// __thrsigdivert, the call under sigwait, takes one signal and then returns with
// the rest of its set still unblocked, so any that are pending run their
// handlers. Sigwait therefore sleeps on a kqueue instead, and gives that call
// only one signal, already pending. taking keeps Tkill from sending the same one
// again just then.
var taking sync.RWMutex

// Sigwait takes a signal of set, which this thread blocks. The kernel tells only
// its number. It may return EINTR.
func Sigwait(set signals.Set) (siginfo.Info, error) {
	if info, err := Sigpoll(set); err != unix.EAGAIN {
		return info, err
	}
	kqueue, err := unix.Kqueue()
	if err != nil {
		return siginfo.Bare(0), os.NewSyscallError("kqueue", err)
	}
	defer unix.Close(kqueue)
	var events []unix.Kevent_t
	for sig := range set.All() {
		var event unix.Kevent_t
		unix.SetKevent(&event, int(sig), unix.EVFILT_SIGNAL, unix.EV_ADD)
		events = append(events, event)
	}
	for _, err = unix.Kevent(kqueue, events, nil, nil); err == nil; _, err = unix.Kevent(kqueue, nil, events, nil) {
		if info, err := Sigpoll(set); err != unix.EAGAIN {
			return info, err
		}
	}
	return siginfo.Bare(0), err
}

// Sigpoll takes a pending signal of set, or returns EAGAIN or EINTR.
func Sigpoll(set signals.Set) (siginfo.Info, error) {
	pending, err := Sigpending()
	if err != nil {
		return siginfo.Bare(0), err
	}
	for sig := range pending.Intersect(set).All() {
		taking.Lock()
		info, err := thrsigdivert(signals.One(sig))
		taking.Unlock()
		if err == unix.EAGAIN { // another signal's handler, or another thread, came first
			err = unix.EINTR
		}
		return info, err
	}
	return siginfo.Bare(0), unix.EAGAIN
}

func thrsigdivert(set signals.Set) (siginfo.Info, error) {
	var now unix.Timespec
	sig, _, errno := libcRawCall(libc_thrsigdivert_pc, uintptr(ToSigset(set)[0]), 0, uintptr(unsafe.Pointer(&now)))
	return siginfo.Bare(syscall.Signal(int32(sig))), errnoErr(errno)
}
