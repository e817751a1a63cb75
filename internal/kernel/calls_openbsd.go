package kernel

import (
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

//go:cgo_import_dynamic libc_pthread_sigmask pthread_sigmask "libpthread.so"
//go:cgo_import_dynamic libc_sigpending sigpending "libc.so"
//go:cgo_import_dynamic libc_sigsuspend sigsuspend "libc.so"
//go:cgo_import_dynamic libc_sigaction sigaction "libc.so"
//go:cgo_import_dynamic libc_thrsigdivert __thrsigdivert "libc.so"
//go:cgo_import_dynamic libc_getthrid getthrid "libc.so"
//go:cgo_import_dynamic libc_thrkill thrkill "libc.so"
//go:cgo_import_dynamic libc_getthrname getthrname "libc.so"
//go:cgo_import_dynamic libc_setthrname setthrname "libc.so"
//go:cgo_import_dynamic libc_sysctl sysctl "libc.so"

var libc_thrsigdivert_pc, libc_getthrid_pc, libc_thrkill_pc, libc_getthrname_pc, libc_setthrname_pc, libc_sysctl_pc uintptr

//go:linkname libcCall6 syscall.syscall6
func libcCall6(fn, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2 uintptr, errno syscall.Errno)

// Self is getthrid.
func Self() ThreadID {
	id, _, _ := libcRawCall(libc_getthrid_pc, 0, 0, 0)
	return ThreadID(int32(id))
}

// Tkill is thrkill.
func Tkill(id ThreadID, sig syscall.Signal) error {
	taking.RLock()
	defer taking.RUnlock()
	_, _, errno := libcRawCall(libc_thrkill_pc, uintptr(id), uintptr(sig), 0)
	return errnoErr(errno)
}

// threadName and setThreadName can fail in either of the library's two ways.
func threadName(id ThreadID) (string, error) {
	var name [32]byte
	r, _, errno := libcRawCall(libc_getthrname_pc, uintptr(id), uintptr(unsafe.Pointer(&name)), uintptr(len(name)))
	if errno != 0 {
		return "", errno
	}
	return unix.ByteSliceToString(name[:]), resultErr(r)
}

func setThreadName(id ThreadID, name string) error {
	text := append([]byte(name), 0)
	r, _, errno := libcRawCall(libc_setthrname_pc, uintptr(id), uintptr(unsafe.Pointer(&text[0])), 0)
	if errno != 0 {
		return errno
	}
	return resultErr(r)
}
