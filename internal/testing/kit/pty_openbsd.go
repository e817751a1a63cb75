package kit

import (
	"os"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

func openPty(t testing.TB) (master *os.File, slave string) {
	const ptmGet = 0x40287401
	ptm, err := os.OpenFile("/dev/ptm", os.O_RDWR, 0)
	Must(t, err)
	defer ptm.Close()
	var got struct {
		master, slave int32
		_, slaveName  [16]byte
	}
	// Package syscall passes this one call on to the C library.
	_, _, errno := syscall.Syscall(syscall.SYS_IOCTL, ptm.Fd(), ptmGet, uintptr(unsafe.Pointer(&got)))
	Equal(t, "PTMGET", errno, 0)
	unix.CloseOnExec(int(got.master))
	unix.CloseOnExec(int(got.slave))
	t.Cleanup(func() { unix.Close(int(got.slave)) })
	return os.NewFile(uintptr(got.master), "pty"), unix.ByteSliceToString(got.slaveName[:])
}
