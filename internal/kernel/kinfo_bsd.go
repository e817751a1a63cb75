//go:build freebsd || openbsd

package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// Kinfo returns the kernel's record of a process, or those of its threads.
func Kinfo(pid int, threads bool) ([]KinfoProc, error) {
	const size = unsafe.Sizeof(KinfoProc{})
	for room := 16; ; room *= 4 {
		records := make([]KinfoProc, room)
		n := uintptr(room) * size
		switch err := sysctl(kinfoName(pid, threads, room), unsafe.Pointer(&records[0]), &n); {
		case err == unix.ENOMEM:
		case err != nil:
			return nil, err
		case n == 0:
			return nil, unix.ESRCH
		case n%size != 0:
			return nil, Unsupported()
		default:
			return records[:n/size], nil
		}
	}
}
