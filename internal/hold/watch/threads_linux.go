package watch

import (
	"slices"
	"time"

	"github.com/go-sigmask/sigmask/internal/hold/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// threads finds the threads that are delivering a signal. Such a thread has used
// CPU time, is not asleep, and after its first microseconds has the handler's mask.
type threads struct {
	list   []thread
	status kernel.StatusReader
	allAt  time.Duration // when all were last looked at
}

type thread struct {
	id     kernel.ThreadID
	idleAt time.Duration // its CPU clock when it was last known to deliver nothing
	active bool          // it had run, when all were last looked at
}

// A suspect is a thread that may be delivering a signal.
type suspect struct {
	*thread
	first time.Duration // its CPU clock at the first look
}

const (
	// CPU time in which a thread gets from the kernel's queue to the handler's mask,
	// and through the handler.
	toHandler, throughHandler = 200 * time.Microsecond, 5 * time.Millisecond

	// How long to wait for a thread that may be in a page fault or that procfs does
	// not show, and for any thread.
	briefly, patience = 2 * time.Millisecond, time.Second
)

func (t *threads) open() { t.status.Open() }

func (t *threads) waitForHandlers(set signals.Set) {
	suspects := t.suspects(set)
	for pause := (kernel.Backoff{}); ; pause.Wait() {
		suspects = slices.DeleteFunc(suspects, func(s suspect) bool { return !t.mayDeliver(s, pause.Waited()) })
		if len(suspects) == 0 || pause.Waited() > patience {
			return
		}
	}
}

// suspects looks at all threads, but for a caller that comes so often that this would
// take much of its time. The kernel gives a signal to the main thread if that can take
// it, and any other that gets there first is running already. So those will do.
func (t *threads) suspects(set signals.Set) []suspect {
	const perThread = 200 * time.Microsecond
	if kernel.Now()-t.allAt < perThread*time.Duration(len(t.list)) {
		if state, blocked := t.status.Read(kernel.MainThread()); state != 'X' && !blocked.Meets(set) {
			suspects, _ := t.haveRun(false)
			return suspects
		}
	}
	suspects, ended := t.haveRun(true)
	if ended || kernel.CountThreads() != len(t.list) {
		t.refresh()
		suspects, _ = t.haveRun(true)
	}
	t.allAt = kernel.Now()
	return suspects
}

// haveRun returns the other threads whose CPU clock has moved.
func (t *threads) haveRun(all bool) (suspects []suspect, ended bool) {
	self := kernel.Self()
	for i := range t.list {
		th := &t.list[i]
		if th.id == self {
			th.active = true
		} else if all || th.active || th.id == kernel.MainThread() {
			now, alive := kernel.CPUTime(th.id)
			moved := alive && now != th.idleAt
			if moved {
				suspects = append(suspects, suspect{th, now})
			}
			th.active, ended = moved || !all, ended || !alive
		}
	}
	return suspects, ended
}

// refresh lists the threads again. Without procfs, that is the main thread alone,
// which the kernel prefers.
func (t *threads) refresh() {
	idleAt := make(map[kernel.ThreadID]time.Duration, len(t.list))
	for _, th := range t.list {
		idleAt[th.id] = th.idleAt
	}
	ids := kernel.Threads()
	if ids == nil {
		ids = []kernel.ThreadID{kernel.MainThread()}
	}
	t.list = t.list[:0]
	for _, id := range ids {
		t.list = append(t.list, thread{id: id, idleAt: idleAt[id]})
	}
}

func (t *threads) mayDeliver(s suspect, waited time.Duration) bool {
	before, alive := kernel.CPUTime(s.id)
	if !alive {
		return false
	}
	used := before - s.first
	switch state, blocked := t.status.Read(s.id); {
	case blocked == handler.Signature():
		return used < throughHandler
	case state == 'R':
		// Few kernels preempt a thread in those first microseconds. So one that
		// waits for a processor is waited for only if it is the likely taker.
		after, _ := kernel.CPUTime(s.id)
		return used < toHandler && (after != before || s.id == kernel.MainThread())
	case (state == 'D' || state == 0) && waited < briefly:
		return true
	}
	s.idleAt = before
	return false
}
