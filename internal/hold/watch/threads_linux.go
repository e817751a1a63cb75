package watch

import (
	"cmp"
	"slices"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// threads finds the threads that are delivering a signal. Such a thread has used
// CPU time, is not asleep, and after its first microseconds has the handler's mask.
// Looking does not allocate, since a busy collector would make it wait.
type threads struct {
	list     []thread // the main thread is first
	suspects []suspect
	status   kernel.StatusReader
	allAt    time.Duration // when all were last looked at
	quickest time.Duration // of the reads of a status, as a gauge of this machine
}

type thread struct {
	id      kernel.ThreadID
	idleAt  time.Duration // its CPU clock when it was last known to deliver nothing
	refuses signals.Set   // at the last look; Linux gives those to another thread
}

// A suspect is a thread that may be delivering a signal.
type suspect struct {
	*thread
	first time.Duration // its CPU clock at the first look
}

const (
	// How many times its usual CPU time a thread may need to get to the handler's mask,
	// as when it faults in its signal stack, and to get through the handler.
	toHandler, throughHandler = 8, 160

	// How long to wait for a thread that may be in a page fault or that procfs does
	// not show, and for any thread.
	briefly, patience = 2 * time.Millisecond, time.Second

	// How long [Likely] goes without a look at all threads, for each that there is.
	perThread = 4 * time.Millisecond
)

func (t *threads) open() {
	t.status.Open()
	t.read(kernel.MainThread())
}

func (t *threads) read(id kernel.ThreadID) (state byte, blocked signals.Set) {
	start := kernel.Now()
	if state, blocked = t.status.Read(id); state != 0 {
		took := kernel.Now() - start
		t.quickest = min(cmp.Or(t.quickest, time.Millisecond), took)
	}
	return state, blocked
}

// usual returns the CPU time that is ample for delivering a signal, as a rule.
func (t *threads) usual() time.Duration { return max(30*time.Microsecond, 2*t.quickest) }

// waitForHandlers returns the scope that it has covered.
func (t *threads) waitForHandlers(set signals.Set, scope Scope) Scope {
	recent := kernel.Now()-t.allAt < perThread*time.Duration(len(t.list))
	if scope == Likely && recent && !t.waitForMain().Meets(set) {
		return Likely
	}
	if ended := t.findSuspects(); ended || t.list == nil || kernel.CountThreads() != len(t.list) {
		t.refresh()
		t.findSuspects()
	}
	t.waitForSuspects()
	t.allAt = kernel.Now()
	return Every
}

// waitForMain returns the signals that have gone to other threads, if they were sent.
//
// It waits for a main thread that has been woken and has yet to run, too. Until that one
// has seen to its last signal, Linux passes it over.
func (t *threads) waitForMain() (refused signals.Set) {
	main := &t.list[0]
	if t.suspects = t.suspects[:0]; main.id == kernel.Self() {
		main.refuses, _ = kernel.Sigprocmask(kernel.Block, signals.Set{})
	} else {
		now, _ := kernel.CPUTime(main.id)
		t.suspects = append(t.suspects, suspect{main, now})
	}
	// Any other thread that got there first is running, and needs only a moment.
	for start := kernel.Now(); kernel.Now()-start < t.usual(); {
	}
	t.waitForSuspects()
	return main.refuses
}

// findSuspects finds the other threads whose CPU clock has moved.
func (t *threads) findSuspects() (ended bool) {
	self := kernel.Self()
	t.suspects = t.suspects[:0]
	for i := range t.list {
		th := &t.list[i]
		if now, alive := kernel.CPUTime(th.id); !alive {
			ended = true
		} else if now != th.idleAt && th.id != self {
			t.suspects = append(t.suspects, suspect{th, now})
		}
	}
	return ended
}

// refresh lists the threads again. Without procfs, that is the main thread alone.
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

// waitForSuspects keeps the processor while those that it waits for have one too.
func (t *threads) waitForSuspects() {
	for pause := (kernel.Backoff{}); len(t.suspects) > 0 && pause.Waited() < patience; {
		stalled := false
		t.suspects = slices.DeleteFunc(t.suspects, func(s suspect) bool {
			may, runs := t.mayDeliver(s, pause.Waited())
			stalled = stalled || may && !runs
			return !may
		})
		if stalled {
			pause.Wait()
		}
	}
}

// mayDeliver also reports whether the thread is on a processor.
func (t *threads) mayDeliver(s suspect, waited time.Duration) (may, runs bool) {
	before, alive := kernel.CPUTime(s.id)
	state, blocked := t.read(s.id)
	if s.refuses = blocked; !alive || state == 'X' {
		s.refuses = signals.All()
		return false, false
	}
	if state == 'R' {
		after, _ := kernel.CPUTime(s.id)
		runs = after != before
	}
	switch used := before - s.first; {
	case blocked == handler.Signature():
		return used < throughHandler*t.usual(), runs
	case state == 'R':
		// Few kernels preempt a thread in those first microseconds. So one that
		// waits for a processor is waited for only if it is the likely taker.
		return used < toHandler*t.usual() && (runs || s.id == kernel.MainThread()), runs
	case (state == 'D' || state == 0) && before != s.idleAt && waited < briefly:
		return true, false
	}
	s.idleAt = before
	return false, false
}
