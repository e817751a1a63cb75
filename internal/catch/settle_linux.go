package catch

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// Linux gives a signal for the process to the main thread if it can, even when
// another thread has sent it. For some microseconds the signal is then neither
// in the kernel's queue nor in the ring.

// mainTimeAt is the main thread's CPU time when each signal was first caught.
var mainTimeAt [bitset.Cap + 1]int64

func mainThreadTime() int64 {
	const perThread, scheduler = 4, 2
	var ts unix.Timespec
	unix.ClockGettime(^shared.pid<<3|perThread|scheduler, &ts)
	return ts.Nano()
}

func noteBegin(set bitset.Set) {
	if set.Empty() {
		return
	}
	now := mainThreadTime()
	for sig := range set.All() {
		mainTimeAt[sig] = now
	}
}

// Settle waits until the main thread has recorded any signal of set that it has
// taken from the kernel. If it has not run, it has taken none. Otherwise it is
// nudged, and cannot answer before it has left our handler. The caller is locked
// to its thread.
func Settle(set bitset.Set) {
	mu.Lock()
	defer mu.Unlock()
	// Either question can spare the other, and each is a system call, so the one
	// that did last time is asked first.
	if !calledOnMain && !mainHasRun(set) {
		return
	}
	main := sys.ThreadID(shared.pid)
	if calledOnMain = sys.Self() == main; !calledOnMain && mainHasRun(set) {
		withLiftHandler(func() { ask(main, bitset.Set{}) })
	}
}

var calledOnMain bool

func mainHasRun(set bitset.Set) bool {
	now := mainThreadTime()
	for sig := range set.All() {
		if mainTimeAt[sig] != now {
			return true
		}
	}
	return false
}
