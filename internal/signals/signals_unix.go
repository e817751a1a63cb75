//go:build unix

package signals

import (
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"
)

// Preempt is the signal with which the Go runtime preempts a goroutine.
const Preempt = unix.SIGURG

// Unblockable returns the signals that no mask or handler affects.
func Unblockable() Set {
	return One(unix.SIGKILL).With(unix.SIGSTOP)
}

// Stopping returns the signals whose default action stops the process.
func Stopping() Set { return JobControl().Without(unix.SIGCONT).With(unix.SIGSTOP) }

// JobControl returns SIGCONT and the stop signals that can be caught.
func JobControl() Set { return jobControl }

var jobControl = Of(unix.SIGCONT, unix.SIGTSTP, unix.SIGTTIN, unix.SIGTTOU)

// Discards returns the pending signals that the kernel discards when sig is sent.
func Discards(sig syscall.Signal) Set {
	switch {
	case sig == unix.SIGCONT:
		return JobControl().Without(sig)
	case Stopping().Has(sig):
		return One(unix.SIGCONT)
	}
	return Set{}
}

// Harmless returns the signals whose default action does nothing to a running
// process.
func Harmless() Set {
	return Of(unix.SIGCHLD, unix.SIGCONT, unix.SIGURG, unix.SIGWINCH).Union(alsoHarmless())
}

// needed returns the signals that the Go runtime must see: those of
// preemption and profiling, and the faults, which cannot be put off because
// the faulting instruction cannot go on.
func needed() Set {
	return Of(unix.SIGURG, unix.SIGPROF,
		unix.SIGSEGV, unix.SIGBUS, unix.SIGFPE, unix.SIGILL, unix.SIGTRAP, unix.SIGSYS, sigEMT)
}

func standardName(sig syscall.Signal) string {
	if sig == unix.SIGABRT {
		return "SIGABRT" // x/sys calls it SIGIOT on some systems
	}
	return unix.SignalName(sig)
}

func alias(name string) syscall.Signal {
	const systemV = runtime.GOOS == "linux" || runtime.GOOS == "android" ||
		runtime.GOOS == "solaris" || runtime.GOOS == "illumos" || runtime.GOOS == "aix"
	switch {
	case name == "SIGIOT":
		return unix.SIGABRT
	case name == "SIGCLD" && systemV:
		return unix.SIGCHLD
	case name == "SIGPOLL" && systemV:
		return unix.SIGIO
	}
	return 0
}
