package watch

import (
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
)

// suspects are the threads, by id, that may be delivering a signal which they took before the
// first look. A mask does not rule one out: the kernel chooses the handler, lets go of its locks
// to build the frame, and sets the mask last. So a thread is a suspect until it sleeps where a
// signal would wake it, or has run for far longer than a delivery takes.
type suspects map[int]progress

type progress struct {
	clock time.Duration // its CPU time at the last look
	ran   time.Duration // for how long it has surely run since the first
}

const (
	// A thread's clock also counts the time for which a hypervisor has taken its processor
	// away. But it moves only while the processor runs, and by one tick of the statclock at
	// most if that has run throughout.
	tick   = time.Second / 127
	enough = 5 * tick / 2

	// How long to wait for a thread
	briefly  = 50 * time.Millisecond // that is stopped, or waits for a disk as in a page fault
	patience = 2 * time.Second       // in any state
)

// waitForThreads returns when no other thread is a suspect. It reports whether the kernel
// shows them, which Capsicum prevents.
func waitForThreads() (shown bool) {
	look := proc.Activities()
	s := suspectAll(look)
	delete(s, int(kernel.Self()))
	for pause := (kernel.Backoff{}); look != nil; look = proc.Activities() {
		if s = s.after(look, pause.Waited()); len(s) == 0 {
			return true
		}
		pause.Wait()
	}
	return false
}

func suspectAll(look []proc.Activity) suspects {
	s := make(suspects, len(look))
	for _, t := range look {
		s[t.ID] = progress{clock: t.CPUTime}
	}
	return s
}

// after returns those that a look does not rule out.
func (s suspects) after(look []proc.Activity, waited time.Duration) suspects {
	left := make(suspects)
	for _, t := range look {
		p, was := s[t.ID]
		p = progress{t.CPUTime, p.ran + min(t.CPUTime-p.clock, tick)}
		onItsWay := p.ran < enough && (t.Runnable || !t.Interruptible && waited < briefly)
		if was && waited < patience && (onItsWay || t.InRuntime()) {
			left[t.ID] = p
		}
	}
	return left
}
