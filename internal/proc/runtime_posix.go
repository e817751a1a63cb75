//go:build linux || freebsd || openbsd || darwin

package proc

import (
	"runtime"
	"runtime/metrics"
	"syscall"
)

// InRuntime reports whether the thread has the mask that the Go runtime sets in its handler and
// around a fork, and never for long. Neither a C library nor this one blocks signal 32.
func (t ThreadState) InRuntime() bool { return t.Blocked.Has(syscall.SIGSEGV) && t.Blocked.Has(32) }

// RuntimeThreads returns how many threads the Go runtime has, counting those that it is about
// to start.
func RuntimeThreads() int {
	total := []metrics.Sample{{Name: "/sched/threads/total:threads"}}
	if metrics.Read(total); total[0].Value.Kind() == metrics.KindUint64 {
		return int(total[0].Value.Uint64())
	}
	// Go 1.25 lacks that. Its profile also counts the records that cgo keeps for C's threads, of
	// which one is spare. So this is too high once such a thread has called Go and ended.
	n, _ := runtime.ThreadCreateProfile(nil)
	if runtime.NumCgoCall() > 0 {
		n--
	}
	return n
}
