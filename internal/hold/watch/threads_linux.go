package watch

import (
	"cmp"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// threads waits for the threads that are delivering a signal: those that have taken it
// from the kernel's queue, and whose handler has yet to record it. No call tells which
// they are, so it rules out the others. A thread is not delivering one if
//
//   - its CPU clock has not moved since it was last known to be idle;
//   - it is asleep; or
//   - it has run for longer than the way to the handler takes, and does not have the
//     handler's mask.
//
// That way is short, except at a thread's first signal, which faults in its signal stack. No
// call tells who has had one. So the last rule leaves out fresh threads, which have run little
// since they were first listed: the runtime soon preempts one that works, with a signal.
//
// Looking does not allocate, since a busy collector would make it wait.
type threads struct {
	system   system
	list     []thread // the main thread is first
	suspects []suspect
	allAt    time.Duration // when all were last looked at
	quickest time.Duration // the fastest read of a status file, which gauges this machine's speed

	// hidesMasks is true on gVisor. Its CPU clocks also tick only every 10 ms, so a
	// thread's state is all there is to go by.
	hidesMasks bool

	anyHandler bool // a thread in the Go runtime's handler is delivering a signal too
}

type thread struct {
	id      kernel.ThreadID
	freshTo time.Duration // it is fresh until its CPU clock gets here
	idleAt  time.Duration // its CPU clock when it was last known to deliver nothing
	blocked signals.Set   // at the last look, or all if it has ended
}

// A suspect is a thread that has not been ruled out.
type suspect struct {
	*thread
	first  time.Duration // its CPU clock at the first look
	traced bool          // a debugger has had it stopped during this wait
}

const (
	// The CPU time that a thread gets to reach the handler's mask, to get through the
	// handler, and for which it is fresh, in multiples of [threads.usual].
	toHandler, throughHandler, whileFresh = 8, 160, 160

	// How long to wait for a thread
	briefly  = 2 * time.Millisecond   // that may be in a page fault, or that procfs does not show
	unmasked = 20 * time.Millisecond  // that runs, where procfs hides its mask
	fresh    = 100 * time.Millisecond // that is fresh, which it then no longer is
	debugged = 250 * time.Millisecond // that a debugger has stopped
	patience = time.Second            // in any state

	// A look at all threads counts as recent for this long, times their number.
	perThread = 4 * time.Millisecond
)

func (t *threads) open(s system) {
	t.system, t.hidesMasks = s, s.Open()
	t.read(kernel.MainThread())
}

func (t *threads) read(id kernel.ThreadID) (state byte, blocked signals.Set) {
	const page = 4 << 10
	start := t.system.Now()
	if state, blocked = t.system.Read(id); state != 0 {
		// A long list of groups makes the read slow, and the machine no slower.
		took := (t.system.Now() - start) * page / time.Duration(max(t.system.Size(), page))
		t.quickest = min(cmp.Or(t.quickest, time.Millisecond), took)
	}
	return state, blocked
}

// usual returns the CPU time within which this machine delivers nearly every signal.
func (t *threads) usual() time.Duration { return max(30*time.Microsecond, 2*t.quickest) }

// waitForHandlers returns the scope that it has covered, which may be wider than asked.
func (t *threads) waitForHandlers(set signals.Set, scope dispatch.Scope) dispatch.Scope {
	recent := t.system.Now()-t.allAt < perThread*time.Duration(len(t.list))
	if scope == dispatch.Likely && recent && !t.hidesMasks && !t.waitForMain().Meets(set) {
		return dispatch.Likely
	}
	if ended := t.findSuspects(); ended || t.list == nil || t.system.CountThreads() != len(t.list) {
		t.refresh()
		t.findSuspects()
	}
	t.waitForSuspects()
	t.allAt = t.system.Now()
	return dispatch.Every
}

// waitForMain waits for the main thread alone. It returns the signals which that blocks,
// and which Linux therefore gives to other threads.
//
// The main thread is a suspect even if its clock has not moved: it may have been woken
// for a signal, and until it has run Linux gives later ones to other threads.
func (t *threads) waitForMain() (blocked signals.Set) {
	main := &t.list[0]
	if t.suspects = t.suspects[:0]; main.id == t.system.Self() {
		main.blocked = t.system.OwnMask()
	} else {
		now, _ := t.system.CPUTime(main.id)
		t.suspects = append(t.suspects, suspect{thread: main, first: now})
	}
	// Another thread may have taken the signal before the main one woke. It is running
	// then, so a short spin lets it finish.
	for start := t.system.Now(); t.system.Now()-start < t.usual(); {
	}
	t.waitForSuspects()
	return main.blocked
}

// findSuspects finds the other threads that may have run since they were idle. It reports
// whether a thread of the list has ended.
//
// Suspects move to the front of the list. They tend to be suspects again, and the time that
// a running one gets then passes while the other clocks are read.
func (t *threads) findSuspects() (ended bool) {
	self := t.system.Self()
	t.suspects = t.suspects[:0]
	for i := range t.list {
		th := &t.list[i]
		if t.hidesMasks {
			if state, _ := t.read(th.id); state == 0 {
				ended = true
			} else if state != 'S' && th.id != self {
				t.suspects = append(t.suspects, suspect{thread: th})
			}
		} else if now, alive := t.system.CPUTime(th.id); !alive {
			ended = true
		} else if now != th.idleAt && th.id != self {
			front := &t.list[min(i, 1+len(t.suspects))]
			*front, *th = *th, *front
			t.suspects = append(t.suspects, suspect{thread: front, first: now})
		}
	}
	return ended
}

// refresh lists the threads again. Without procfs, that is the main thread alone.
func (t *threads) refresh() {
	known := make(map[kernel.ThreadID]thread, len(t.list))
	for _, th := range t.list {
		known[th.id] = th
	}
	ids := t.system.Threads()
	if ids == nil {
		ids = []kernel.ThreadID{kernel.MainThread()}
	}
	t.list = t.list[:0]
	for _, id := range ids {
		th, found := known[id]
		if !found {
			now, _ := t.system.CPUTime(id)
			th = thread{id: id, freshTo: now + whileFresh*t.usual()}
		}
		t.list = append(t.list, th)
	}
}

// waitForSuspects spins while all of them are on a processor, and otherwise gives up its own.
func (t *threads) waitForSuspects() {
	for waited := time.Duration(0); len(t.suspects) > 0 && waited < patience; {
		left, stalled := t.suspects[:0], false
		for _, s := range t.suspects {
			if may, runs := t.mayDeliver(&s, waited); may {
				left, stalled = append(left, s), stalled || !runs
			}
		}
		if t.suspects = left; stalled {
			waited = t.system.Pause(waited)
		}
	}
}

// mayDeliver reports whether the thread is still a suspect, and whether it is on a processor.
func (t *threads) mayDeliver(s *suspect, waited time.Duration) (may, runs bool) {
	before, alive := t.system.CPUTime(s.id)
	state, blocked := t.read(s.id)
	if s.blocked = blocked; !alive || state == 'X' {
		s.blocked = signals.All()
		return false, false
	}
	if t.hidesMasks {
		return state != 'S' && waited < unmasked, false
	}
	if state == 'R' {
		after, _ := t.system.CPUTime(s.id)
		runs = after != before
	}
	if waited >= fresh {
		s.freshTo = 0
	}
	switch used, moved := before-s.first, before != s.idleAt; {
	case state == 't':
		// A debugger is shown each signal between the kernel's queue and the handler. A
		// thread that it keeps stopped is given up on, once, and then counts as idle.
		if moved && waited < debugged {
			s.traced = true
			return true, false
		}
	case blocked == handler.Signature(), t.anyHandler && state == 'R' && blocked.Has(syscall.SIGSEGV):
		// The runtime's handler blocks everything, and then unblocks the signal that it dies of.
		return used < throughHandler*t.usual(), runs
	case (state == 'R' || state == 'D') && moved && before < s.freshTo:
		return true, runs
	case state == 'R':
		// Few kernels preempt a thread on its short way to the handler's mask. So one
		// that has no processor is waited for only if it is likely to have a signal.
		return used < toHandler*t.usual() && (runs || s.traced || s.id == kernel.MainThread()), runs
	case (state == 'D' || state == 0) && moved && waited < briefly:
		return true, false
	}
	s.idleAt = before
	return false, false
}
