package kit

import "golang.org/x/sys/unix"

// Attach is ptrace's PT_ATTACH.
func Attach(pid int) error { return unix.PtraceAttach(pid) }

// KillTracee ends a process that is stopped for this one.
func KillTracee(pid int) error { return unix.PtraceCont(pid, int(unix.SIGKILL)) }

// Continue is ptrace's PT_CONTINUE, with no signal.
func Continue(pid int) error { return unix.PtraceCont(pid, 0) }
