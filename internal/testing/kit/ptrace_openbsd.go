package kit

import (
	"syscall"
	_ "unsafe" // for linkname
)

//go:linkname libcCall6 syscall.syscall6
func libcCall6(fn, a1, a2, a3, a4, a5, a6 uintptr) (r1, r2 uintptr, errno syscall.Errno)

// ptracePC enters the C function, which package syscall imports.
var ptracePC uintptr

// Attach is ptrace's PT_ATTACH.
func Attach(pid int) error { return ptrace(9, pid, 0) }

// KillTracee ends a process that is stopped for this one.
func KillTracee(pid int) error { return ptrace(8, pid, 1) }

// Continue is ptrace's PT_CONTINUE, with no signal.
func Continue(pid int) error { return ptrace(7, pid, 1) }

func ptrace(request, pid int, address uintptr) error {
	if _, _, errno := libcCall6(ptracePC, uintptr(request), uintptr(pid), address, 0, 0, 0); errno != 0 {
		return errno
	}
	return nil
}
