//go:build linux && cgo

package main

// #cgo noescape pthread_sigmask
// #cgo nocallback pthread_sigmask
// #include <signal.h>
import "C"

import (
	"runtime"
	"syscall"
)

func cgoLockAndMask(m *meter, n int) error {
	var set, old C.sigset_t
	C.sigemptyset(&set)
	for sig := range pair.All() {
		C.sigaddset(&set, C.int(sig))
	}
	m.start()
	defer m.stop()
	for range n {
		runtime.LockOSThread()
		if errno := C.pthread_sigmask(C.SIG_BLOCK, &set, &old); errno != 0 {
			return syscall.Errno(errno)
		}
		if errno := C.pthread_sigmask(C.SIG_SETMASK, &old, nil); errno != 0 {
			return syscall.Errno(errno)
		}
		runtime.UnlockOSThread()
	}
	return nil
}
