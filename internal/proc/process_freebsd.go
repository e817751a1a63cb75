package proc

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// ReadProcess returns the state of process pid, from sysctl. It takes two calls, as
// the records of the threads leave out what is pending for the process.
func ReadProcess(pid int) (Process, error) {
	threads, err := kernel.Kinfo(pid, true)
	if err != nil {
		return Process{}, err
	}
	whole, err := kernel.Kinfo(pid, false)
	if err != nil {
		return Process{}, err
	}
	k := &whole[0]
	if k.Zombie() {
		return Process{}, unix.ESRCH
	}
	p := Process{Pending: signals.Join(k.Pending[:]), Ignored: signals.Join(k.Ignored[:]), Caught: signals.Join(k.Caught[:])}
	for i := range threads {
		p.Threads = append(p.Threads, threadState(&threads[i]))
	}
	return p, nil
}

func threadState(t *kernel.KinfoProc) ThreadState {
	return ThreadState{int(t.TID), signals.Join(t.Mask[:]), signals.Join(t.Pending[:])}
}

// An Activity is what a thread is doing. See the methods of [kernel.KinfoProc].
type Activity struct {
	ThreadState
	Runnable, Interruptible bool
	CPUTime                 time.Duration
}

// Activities returns those of this process's threads, or nil if the kernel does not.
func Activities() (list []Activity) {
	threads, _ := kernel.Kinfo(unix.Getpid(), true)
	for i := range threads {
		t := &threads[i]
		list = append(list, Activity{threadState(t), t.Runnable(), t.Interruptible(), t.CPUTime()})
	}
	return list
}

// Threads lists this process's threads, or returns nil if the kernel does not.
func Threads() (ids []kernel.ThreadID) {
	threads, _ := kernel.Kinfo(unix.Getpid(), true)
	for i := range threads {
		ids = append(ids, kernel.ThreadID(threads[i].TID))
	}
	return ids
}
