//go:build linux && cgo

package main

import (
	"runtime"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

func do(m *meter, n int) error {
	body := func() error { return nil }
	m.start()
	defer m.stop()
	for range n {
		if err := sigmask.Do(pair, body); err != nil {
			return err
		}
	}
	return nil
}

func blockAndSetMask(m *meter, n int) error {
	t, err := sigmask.Pin()
	if err != nil {
		return err
	}
	m.start()
	for range n {
		old, err := t.Block(pair)
		if err != nil {
			return err
		}
		if _, err := t.SetMask(old); err != nil {
			return err
		}
	}
	m.stop()
	return t.Unpin()
}

// bareMask is the floor: the thread is locked outside the timing, and the
// second call does not ask for the old mask.
func bareMask(m *meter, n int) error {
	size := uintptr(8)
	if strings.HasPrefix(runtime.GOARCH, "mips") {
		size = 16
	}
	set, old := pair.Native(), unix.Sigset_t{}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	m.start()
	defer m.stop()
	for range n {
		if _, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGPROCMASK, unix.SIG_BLOCK, uintptr(unsafe.Pointer(&set)), uintptr(unsafe.Pointer(&old)), size, 0, 0); errno != 0 {
			return errno
		}
		if _, _, errno := unix.RawSyscall6(unix.SYS_RT_SIGPROCMASK, unix.SIG_SETMASK, uintptr(unsafe.Pointer(&old)), 0, size, 0, 0); errno != 0 {
			return errno
		}
	}
	return nil
}

func xsysLockAndMask(m *meter, n int) error {
	set, old := pair.Native(), unix.Sigset_t{}
	m.start()
	defer m.stop()
	for range n {
		runtime.LockOSThread()
		if err := unix.PthreadSigmask(unix.SIG_BLOCK, &set, &old); err != nil {
			return err
		}
		if err := unix.PthreadSigmask(unix.SIG_SETMASK, &old, nil); err != nil {
			return err
		}
		runtime.UnlockOSThread()
	}
	return nil
}

func bareGettid(m *meter, n int) error {
	m.start()
	defer m.stop()
	for range n {
		unix.Gettid()
	}
	return nil
}
