//go:build linux || freebsd || openbsd || darwin

package proc

import "syscall"

// InRuntime reports whether the thread has the mask that the Go runtime sets in its handler and
// around a fork, and never for long. Neither a C library nor this one blocks signal 32.
func (t ThreadState) InRuntime() bool { return t.Blocked.Has(syscall.SIGSEGV) && t.Blocked.Has(32) }
