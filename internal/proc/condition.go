//go:build linux || freebsd || openbsd

package proc

import "github.com/go-sigmask/sigmask/internal/signals"

// Condition is what decides a signal's effect on a process, besides the sets of a
// [Process]. What a kernel does not show is left zero.
type Condition struct {
	PID    int // differs from the id that was asked for if that is a thread's
	Parent int
	Name   string

	Zombie  bool
	Exiting bool // every thread is in exit, and has not finished it
	Dumping bool // writes its core file
	Kernel  bool // runs in the kernel alone
	Init    bool // pid 1 of its own PID namespace
	SetID   bool // has changed its ids, for which the BSDs let only root send it most signals
	Stopped bool // by a signal, or for its tracer
	Traced  bool
	Tracer  int // of a zombie too, until that has waited for it
	Freezer Freezer

	// An Init cannot finish its exit while its namespace has another process.
	AwaitsNamespace bool
	Straggler       int // one of those

	Uninterruptible int         // a thread that is in such a sleep
	Signalfd        signals.Set // what its signalfds are for
	Waiters         []Waiter
	WaitersHidden   bool // this user may not see what the threads sleep in
}

// A Freezer is a cgroup that keeps a thread from running. The zero value is none.
type Freezer struct {
	Control      string // the file that thaws it
	HoldsSIGKILL bool   // as cgroup v1 does; v2 lets in what ends a process without a core dump
}

// A Waiter is a thread that sleeps in sigwait. Meanwhile Linux and FreeBSD leave what
// it waits for out of its mask.
type Waiter struct {
	ID  int
	For signals.Set // empty if the kernel does not tell
}
