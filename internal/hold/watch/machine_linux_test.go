package watch

import (
	"maps"
	"slices"
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A machine is a system whose threads follow scripts, and whose time passes only in its calls.
type machine struct {
	now, waitBegan time.Duration
	threads        map[kernel.ThreadID]*script
	self           kernel.ThreadID
	reads          map[kernel.ThreadID]int
	lists          int

	readTime         time.Duration
	fileSize         int
	gVisor, noProcfs bool
}

var (
	mainID                 = kernel.MainThread()
	selfID, otherID, newID = mainID + 1, mainID + 2, mainID + 3
)

// newMachine has a main thread and another, both asleep, and the one that looks.
func newMachine() *machine {
	m := &machine{now: time.Hour, self: selfID, readTime: 2 * time.Microsecond, fileSize: 1400,
		threads: make(map[kernel.ThreadID]*script), reads: make(map[kernel.ThreadID]int)}
	m.play(mainID, asleep)
	m.play(otherID, asleep)
	m.play(selfID, running)
	return m
}

// A phase is what a thread does for a time. The last of a script goes on for ever.
type phase struct {
	state   byte
	runs    bool
	blocked signals.Set
	lasts   time.Duration
}

var (
	asleep     = phase{state: 'S'}
	running    = phase{state: 'R', runs: true}
	preempted  = phase{state: 'R'}
	faulting   = phase{state: 'D'}
	inDebugger = phase{state: 't'}
	unseen     = phase{}
	ended      = phase{state: 'X'}
)

func (p phase) blocking(set signals.Set) phase { p.blocked = set; return p }
func (p phase) during(d time.Duration) phase   { p.lasts = d; return p }

type script struct {
	start, cpu time.Duration
	phases     []phase
}

// at returns the thread's phase and its CPU clock.
func (s *script) at(now time.Duration) (p phase, cpu time.Duration) {
	left, cpu := now-s.start, s.cpu
	for i := range s.phases {
		p = s.phases[i]
		spent := left
		if i < len(s.phases)-1 {
			spent = min(left, p.lasts)
		}
		if left -= spent; p.runs {
			cpu += spent
		}
		if spent < p.lasts {
			break
		}
	}
	return p, cpu
}

// play gives a thread, which may be new, a script. It has run a little to get there.
func (m *machine) play(id kernel.ThreadID, phases ...phase) {
	cpu, _ := m.CPUTime(id)
	m.threads[id] = &script{m.now, cpu + time.Microsecond, phases}
}

func (m *machine) Open() bool            { return m.gVisor }
func (m *machine) Size() int             { return m.fileSize }
func (m *machine) Self() kernel.ThreadID { return m.self }

func (m *machine) Read(id kernel.ThreadID) (byte, signals.Set) {
	m.now += m.readTime
	m.reads[id]++
	if m.noProcfs || m.threads[id] == nil {
		return 0, signals.Set{}
	}
	p, _ := m.threads[id].at(m.now)
	if m.gVisor {
		return p.state, signals.Set{}
	}
	return p.state, p.blocked
}

func (m *machine) CountThreads() int {
	if m.noProcfs {
		return 0
	}
	return len(m.threads)
}

func (m *machine) Threads() []kernel.ThreadID {
	if m.lists++; m.noProcfs {
		return nil
	}
	return slices.Sorted(maps.Keys(m.threads))
}

func (m *machine) CPUTime(id kernel.ThreadID) (time.Duration, bool) {
	if m.Now(); m.threads[id] == nil {
		return 0, false
	}
	_, cpu := m.threads[id].at(m.now)
	return cpu, true
}

func (m *machine) OwnMask() signals.Set {
	p, _ := m.threads[m.self].at(m.now)
	return p.blocked
}

func (m *machine) Now() time.Duration {
	m.now += 100 * time.Nanosecond
	return m.now
}

func (m *machine) Pause(waited time.Duration) time.Duration {
	if waited == 0 {
		m.waitBegan = m.now
	}
	m.now += max(waited/100, 5*time.Microsecond)
	return m.now - m.waitBegan
}
