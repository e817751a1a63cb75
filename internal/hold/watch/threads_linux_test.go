package watch

import (
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// These test how long each kind of thread is waited for, on a simulated machine. The
// times are those that docs/internals.md gives.

const us, ms = time.Microsecond, time.Millisecond

var (
	held      = signals.One(syscall.SIGTERM)
	inHandler = running.blocking(handler.Signature())
	// The runtime's handler, and the same once it has unblocked a signal to die of it.
	inRuntime = running.blocking(signals.All().Minus(signals.Unblockable()))
	dying     = running.blocking(inRuntime.blocked.Minus(held))
)

// A looker is a Watcher's look at the threads of a machine.
type looker struct {
	*machine
	t *testing.T
	w Watcher
}

// newLooker has just looked at every thread, and all have done much work since its first look.
func newLooker(t *testing.T, m *machine) *looker {
	l := freshLooker(t, m)
	for _, s := range m.threads {
		s.cpu += time.Minute
	}
	l.look(dispatch.Every)
	clear(m.reads)
	m.lists = 0
	return l
}

// freshLooker has looked once, at threads that had all done much work before.
func freshLooker(t *testing.T, m *machine) *looker {
	for _, s := range m.threads {
		s.cpu += time.Minute
	}
	l := &looker{machine: m, t: t}
	l.w.threads.open(m)
	l.look(dispatch.Every)
	return l
}

func (l *looker) look(scope dispatch.Scope) (covered dispatch.Scope) {
	return l.w.threads.waitForHandlers(held, scope)
}

// takes checks that f lasts for want, and no more than a last round of looking adds.
func (l *looker) takes(want time.Duration, f func()) {
	l.t.Helper()
	start := l.now
	f()
	if got := l.now - start; got < want || got > want+want/50+6*l.readTime+5*us {
		l.t.Errorf("it took %v, want %v", got, want)
	}
}

func (l *looker) lookTakes(scope dispatch.Scope, want time.Duration) {
	l.t.Helper()
	l.takes(want, func() {
		if covered := l.look(scope); covered != scope {
			l.t.Errorf("it covered scope %v, want %v", covered, scope)
		}
	})
}

func TestHowLongEachThreadIsWaitedFor(t *testing.T) {
	for name, c := range map[string]struct {
		id     kernel.ThreadID
		phases []phase
		want   time.Duration
	}{
		"asleep":                         {otherID, []phase{asleep}, 0},
		"the one that looks":             {selfID, []phase{inHandler}, 0},
		"running":                        {otherID, []phase{running}, 240 * us},
		"running, then asleep":           {otherID, []phase{running.during(100 * us), asleep}, 100 * us},
		"preempted":                      {otherID, []phase{preempted}, 0},
		"main, preempted":                {mainID, []phase{preempted}, time.Second},
		"main, preempted for a time":     {mainID, []phase{preempted.during(50 * ms), running}, 50*ms + 240*us},
		"in the handler":                 {otherID, []phase{inHandler}, 4800 * us},
		"on its way through the handler": {otherID, []phase{running.during(200 * us), inHandler.during(ms), running}, 1200 * us},
		"preempted in the handler":       {otherID, []phase{preempted.blocking(inHandler.blocked)}, time.Second},
		"in the runtime's handler":       {otherID, []phase{inRuntime}, 240 * us},
		"let go by a debugger":           {otherID, []phase{inDebugger.during(ms), preempted.during(9 * ms), asleep}, 10 * ms},
		"ending":                         {otherID, []phase{inHandler.during(ms), ended}, ms},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLooker(t, newMachine())
			l.play(c.id, c.phases...)
			l.lookTakes(dispatch.Every, c.want)
		})
	}
}

func TestAThreadInStateDIsWaitedFor(t *testing.T) {
	l := newLooker(t, newMachine())
	l.play(otherID, faulting.during(ms), inHandler.during(100*us), asleep)
	l.lookTakes(dispatch.Every, ms+100*us)
}

// Its first signal faults in its signal stack, and that can wait for the lock of the address space.
func TestAFreshThreadIsWaitedForUntilItSleeps(t *testing.T) {
	for name, c := range map[string]struct {
		phases      []phase
		want, again time.Duration
	}{
		"waiting for the lock":       {[]phase{faulting.during(50 * ms), inHandler.during(ms), asleep}, 51 * ms, 0},
		"woken, without a processor": {[]phase{preempted.during(50 * ms), inHandler.during(ms), asleep}, 51 * ms, 0},
		"in a slow fault":            {[]phase{running.during(3 * ms), inHandler.during(ms), asleep}, 4 * ms, 0},
		"at work":                    {[]phase{running}, 4799 * us, 240 * us},
		"stuck":                      {[]phase{faulting}, 100 * ms, 0},
	} {
		for _, id := range []kernel.ThreadID{mainID, otherID, newID} {
			t.Run(name, func(t *testing.T) {
				l := freshLooker(t, newMachine())
				l.play(id, c.phases...)
				l.lookTakes(dispatch.Every, c.want)
				l.lookTakes(dispatch.Every, c.again)
			})
		}
	}
}

func TestAFreshThreadThatStarvesIsGivenUpOnOnce(t *testing.T) {
	l := freshLooker(t, newMachine())
	l.play(otherID, preempted)
	l.lookTakes(dispatch.Every, 100*ms)
	l.lookTakes(dispatch.Every, 0)
}

func TestANewListDoesNotMakeAThreadFreshAgain(t *testing.T) {
	l := newLooker(t, newMachine())
	l.play(newID, asleep)
	l.play(otherID, running)
	l.lookTakes(dispatch.Every, 240*us)
}

func TestAThreadThatStaysStuckIsGivenUpOnOnce(t *testing.T) {
	for stuck, want := range map[phase]time.Duration{faulting: 2 * ms, unseen: 2 * ms, inDebugger: 250 * ms} {
		for _, id := range []kernel.ThreadID{mainID, otherID} {
			l := newLooker(t, newMachine())
			l.play(id, stuck)
			l.lookTakes(dispatch.Every, want)
			l.lookTakes(dispatch.Every, 0)
			l.lookTakes(dispatch.Likely, 30*us)
		}
	}
}

func TestOnlyAThreadThatHasRunIsAskedAbout(t *testing.T) {
	l := newLooker(t, newMachine())
	l.play(otherID, asleep)
	l.look(dispatch.Every)
	l.look(dispatch.Every)
	if l.reads[otherID] != 1 || l.reads[mainID] != 0 || l.lists != 0 {
		t.Errorf("got reads %v and %d lists, want one read of thread %d", l.reads, l.lists, otherID)
	}
}

// No thread has ended, so only their count tells of it.
func TestANewThreadIsWaitedFor(t *testing.T) {
	l := newLooker(t, newMachine())
	l.play(newID, inHandler.during(ms), asleep)
	l.lookTakes(dispatch.Every, ms-us)
	if l.reads[otherID] != 0 {
		t.Error("the new list has forgotten which threads were idle")
	}
}

func TestAThreadThatReplacesAnotherIsWaitedFor(t *testing.T) {
	for _, gVisor := range []bool{false, true} {
		m := newMachine()
		m.gVisor, m.readTime = gVisor, 10*us
		l := newLooker(t, m)
		delete(l.threads, otherID)
		l.play(newID, inHandler.during(ms), asleep)
		l.lookTakes(dispatch.Every, ms)
	}
}

func TestASlowMachineGetsMoreTimeAndALongStatusFileDoesNot(t *testing.T) {
	for _, c := range []struct {
		readTime time.Duration
		fileSize int
		want     time.Duration
	}{
		{10 * us, 1400, 240 * us},
		{100 * us, 1400, 1600 * us},
		{1500 * us, 1400, 16 * ms},
		{40 * us, 12_400, 240 * us},
		{1500 * us, 722_000, 240 * us},
	} {
		m := newMachine()
		m.readTime, m.fileSize = c.readTime, c.fileSize
		l := newLooker(t, m)
		l.play(otherID, running)
		l.lookTakes(dispatch.Every, c.want)
	}
}

func TestWhereProcfsHidesMasksTheStateDecides(t *testing.T) {
	for p, want := range map[phase]time.Duration{asleep: 0, running: 20 * ms, preempted: 20 * ms} {
		m := newMachine()
		m.gVisor = true
		l := newLooker(t, m)
		l.play(otherID, p)
		l.takes(want, func() { l.look(dispatch.Likely) })
	}
}

func TestWithoutProcfsTheMainThreadIsWaitedFor(t *testing.T) {
	m := newMachine()
	m.noProcfs = true
	l := newLooker(t, m)
	l.play(mainID, running)
	l.lookTakes(dispatch.Every, 2*ms)
}

// It may have taken the signal before the main thread woke.
func TestALikelyLookLetsAnotherThreadFinishADelivery(t *testing.T) {
	for _, self := range []kernel.ThreadID{selfID, mainID} {
		m := newMachine()
		m.self = self
		l := newLooker(t, m)
		l.play(otherID, inHandler.during(29*us), asleep)
		l.look(dispatch.Likely)
		if p, _ := l.threads[otherID].at(l.now); p != asleep || l.reads[otherID] != 0 {
			t.Errorf("after %d reads of its status, the thread is in state %c", l.reads[otherID], p.state)
		}
	}
}

func TestALikelyLookGivesARunningMainThreadItsFullTime(t *testing.T) {
	l := newLooker(t, newMachine())
	l.play(mainID, running)
	l.play(otherID, inHandler)
	l.lookTakes(dispatch.Likely, 240*us)
}

func TestALikelyLookWaitsForAMainThreadThatIsWokenAndHasNotRun(t *testing.T) {
	l := newLooker(t, newMachine())
	l.threads[mainID] = &script{l.now, l.threads[mainID].cpu, []phase{preempted.during(5 * ms), asleep}}
	l.lookTakes(dispatch.Likely, 5*ms)
}

func TestWhenALikelyLookTakesInAllThreads(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*looker)
		want   dispatch.Scope
	}{
		"just under 4 ms for each thread": {func(l *looker) { l.now += 12*ms - us }, dispatch.Likely},
		"4 ms for each thread":            {func(l *looker) { l.now += 12 * ms }, dispatch.Every},
		"main blocks another signal":      {func(l *looker) { l.play(mainID, asleep.blocking(signals.One(syscall.SIGHUP))) }, dispatch.Likely},
		"main blocks the signal":          {func(l *looker) { l.play(mainID, asleep.blocking(held)) }, dispatch.Every},
		"main looks, and blocks it":       {func(l *looker) { l.self = mainID; l.play(mainID, running.blocking(held)) }, dispatch.Every},
		"main has ended":                  {func(l *looker) { l.play(mainID, ended) }, dispatch.Every},
	} {
		l := newLooker(t, newMachine())
		c.change(l)
		if got := l.look(dispatch.Likely); got != c.want {
			t.Errorf("%s: it covered scope %v, want %v", name, got, c.want)
		}
	}
}

func TestWaitForRuntimeTakesItsHandlerForOurs(t *testing.T) {
	for name, c := range map[string]struct {
		phases []phase
		want   time.Duration
	}{
		"in it":                    {[]phase{inRuntime}, 4800 * us},
		"on its way to die":        {[]phase{running.during(200 * us), inRuntime.during(ms), dying.during(ms), asleep}, 2200 * us},
		"preempted in it":          {[]phase{preempted.blocking(dying.blocked).during(50 * ms), asleep}, 50 * ms},
		"asleep with such a mask":  {[]phase{asleep.blocking(inRuntime.blocked)}, 0},
		"running with a safe mask": {[]phase{running.blocking(signals.Safe())}, 240 * us},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLooker(t, newMachine())
			l.play(otherID, c.phases...)
			l.takes(c.want, l.w.WaitForRuntime)

			l.play(otherID, inRuntime)
			l.lookTakes(dispatch.Every, 240*us)
		})
	}
}
