//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var jobControl = of(tstp, ttin, ttou, cont)

// A cast is the signals of a script. The kernel keeps a thread's signals apart from the
// process's and takes them first, so they have numbers of their own, the realtime one
// the lowest. So have the timers, whose only sign of expiry is a pending signal.
type cast struct {
	process, thread, timer []syscall.Signal
	standard, realtime     sigmask.SigSet
}

func newCast(t *testing.T) (c cast) {
	c.process = []syscall.Signal{usr1, usr2, tstp, ttin, ttou, cont}
	c.thread = []syscall.Signal{syscall.SIGXCPU}
	c.timer = []syscall.Signal{syscall.SIGALRM}
	c.standard = setOf(c.process, c.thread, c.timer)
	if hasRealtime {
		c.thread = append(c.thread, kt.Realtime(t, 1))
		c.process = append(c.process, kt.Realtime(t, 2), kt.Realtime(t, 4), kt.Realtime(t, 5))
		c.timer = append(c.timer, kt.Realtime(t, 3))
		c.realtime = setOf(c.process, c.thread, c.timer).Minus(c.standard)
	}
	return c
}

func (c cast) all() sigmask.SigSet { return c.standard.Union(c.realtime) }

func setOf(lists ...[]syscall.Signal) (set sigmask.SigSet) {
	for _, sig := range slices.Concat(lists...) {
		set = set.Union(of(sig))
	}
	return set
}

// A player runs a script.
type player struct {
	t *testing.T
	subject
	progress
	cast    cast
	seed    uint64
	blocked bool // the process that holds has the set blocked on every thread, too
	thread  *sigmask.Thread
	random  *rand.Rand
	timers  int
	unseen  map[syscall.Signal]string // the origin of each send since the last Pending
}

// progress is what a player passes on across an exec.
type progress struct {
	Step     int
	Names    map[int]string         // of processes, whose ids differ from run to run
	Stopping bool                   // the last job-control signal was a stop signal
	Queued   map[syscall.Signal]int // the instances of each realtime signal that are pending
	Taken    []instance             // of realtime signals
}

type instance struct {
	Signal  syscall.Signal
	Details string
}

const progressVar = "SIGMASK_TEST_PROGRESS"

func newPlayer(t *testing.T, c cast, seed uint64) *player {
	p := &player{t: t, cast: c, seed: seed, blocked: beginsBlocked(seed), thread: kt.Pin(t), unseen: map[syscall.Signal]string{}}
	p.Names, p.Queued = map[int]string{os.Getpid(): "self", kt.KillerID(): "self"}, map[syscall.Signal]int{}
	if text := os.Getenv(progressVar); text != "" {
		kt.Must(t, json.Unmarshal([]byte(text), &p.progress))
		p.blocked = true
	}
	p.random = rand.New(rand.NewPCG(seed, uint64(p.Step)))
	return p
}

func (p *player) play() {
	const steps = 150
	standard := slices.Collect(p.cast.standard.All())
	for ; p.Step < steps; p.Step++ {
		switch n := p.random.IntN(2 * steps); {
		case n < 1:
			p.upgrade()
		case n < 2:
			p.flood()
		case n < 8:
			p.letGo()
		case n < 14:
			p.takeAllUnseen(p.cast.realtime)
		case n < 30:
			p.awaitOne()
		case n < 80:
			p.takeFrom(of(p.pick(standard)))
		case n < 120:
			p.takeFrom(p.cast.realtime)
		case n < 145:
			p.say("pending", p.pending())
		default:
			p.send()
		}
		p.disturb(10)
	}
	p.takeAll(p.cast.all())
	p.sayTaken()
	p.say("the end, with pending", p.pending())
}

func (p *player) say(words ...any) { fmt.Print(linePrefix, fmt.Sprintln(words...)) }

func (p *player) pending() sigmask.SigSet {
	clear(p.unseen)
	return p.subject.pending()
}

func (p *player) pick(sigs []syscall.Signal) syscall.Signal { return sigs[p.random.IntN(len(sigs))] }

func (p *player) send() {
	t, sig := p.t, p.pick(p.cast.process)
	origin := []string{"kill", "kill", "queue", "queue", "thread", "timer", "child"}[p.random.IntN(7)]
	p.partOpposites(sig)
	if earlier, sent := p.unseen[sig]; sent && p.cast.standard.Has(sig) && (earlier != "kill" || origin != "kill") {
		p.pending()
	}
	switch {
	case origin == "queue" && hasRealtime:
		kt.Must(t, sigmask.Queue(os.Getpid(), sig, p.Step))
	case origin == "thread":
		sig = p.pick(p.cast.thread)
		kt.Must(t, p.thread.Kill(sig))
	case origin == "timer":
		const freeBSDTimers = 25
		if sig = p.pick(p.cast.timer); p.pending().Has(sig) || p.timers == freeBSDTimers {
			return
		}
		if p.timers++; sig == syscall.SIGALRM {
			kt.StartIntervalTimer(t)
		} else {
			kt.StartPOSIXTimer(t, sig, int32(p.Step))
		}
		kt.Eventually(t, "the timer expires", func() bool { return p.pending().Has(sig) })
	case origin == "child" && linux: // FreeBSD withdraws the signal of a child that is reaped
		pid, errno := forkWorker(0, sig, 0)
		kt.Equal(t, "fork", errno, 0)
		kt.Fate(t, pid, otherChild)
		p.Names[pid] = fmt.Sprint("child", p.Step)
	default:
		origin = "kill"
		kt.KillSelf(t, sig)
	}
	if p.unseen[sig] = origin; p.cast.realtime.Has(sig) {
		p.Queued[sig]++
	}
	p.say("send", sigmask.Name(sig), "by", origin, "at step", p.Step)
}

// partOpposites calls Pending if sig discards the last job-control signal.
func (p *player) partOpposites(sig syscall.Signal) {
	if stops := sig != cont; jobControl.Has(sig) && stops != p.Stopping {
		p.pending()
		p.Stopping = stops
	}
}

// describe puts all of info in words that are the same in each run.
func (p *player) describe(info sigmask.Info) string {
	if freebsd && p.blocked { // what goes back to its kernel keeps only its value
		return fmt.Sprint(sigmask.Name(info.Signal), " value ", info.Value)
	}
	sender := cmp.Or(p.Names[info.PID], fmt.Sprint(info.PID))
	info.PID = -1
	return fmt.Sprint(info, " code ", info.Code, " value ", info.Value, " from ", sender)
}

// took returns as much of info as must agree at once.
func (p *player) took(info sigmask.Info) string {
	if !p.cast.realtime.Has(info.Signal) {
		return p.describe(info)
	}
	p.Queued[info.Signal]--
	p.Taken = append(p.Taken, instance{info.Signal, p.describe(info)})
	return sigmask.Name(info.Signal)
}

// sayTaken tells the rest of each realtime signal that was taken, at a time when none
// of those is pending.
func (p *player) sayTaken() {
	slices.SortStableFunc(p.Taken, func(a, b instance) int {
		if a.Signal != b.Signal || beginsBlocked(p.seed) {
			return cmp.Compare(a.Signal, b.Signal)
		}
		return cmp.Compare(a.Details, b.Details)
	})
	for _, i := range p.Taken {
		p.say("had", i.Details)
	}
	p.Taken = nil
}

// takeFrom takes a signal of set, if one is pending.
func (p *player) takeFrom(set sigmask.SigSet) bool {
	if p.pending().Intersect(set) == empty {
		p.say("none of", set)
		return false
	}
	p.say("take", p.took(p.take(set, true)))
	return true
}

func (p *player) takeAll(set sigmask.SigSet) {
	for sig := range set.All() {
		for p.takeFrom(of(sig)) {
		}
	}
}

// takeAllUnseen takes the realtime signals of set without a call of Pending, which
// would fetch them from the kernel on the taker's behalf.
func (p *player) takeAllUnseen(set sigmask.SigSet) {
	for sig := range set.All() {
		for p.Queued[sig] > 0 {
			p.took(p.take(set, false))
		}
	}
	p.sayTaken()
}

// awaitOne sends a signal for which somebody waits already.
func (p *player) awaitOne() {
	sig := p.pick(p.cast.process)
	p.takeAll(of(sig))
	if p.partOpposites(sig); p.cast.realtime.Has(sig) {
		p.Queued[sig]++
	}
	p.say("await", p.took(p.await(sig, func() { kt.KillSelf(p.t, sig) })))
}

// flood takes the signals of a sender that keeps the kernel's queue full.
func (p *player) flood() {
	if !hasRealtime {
		return
	}
	n := kt.Count(3*room, room+room/4)
	p.takeAllUnseen(p.cast.realtime)
	s := stream{t: p.t, sig: kt.Realtime(p.t, 4), step: 1}
	sending := s.keepFull(n)
	p.say("flood")
	for range n {
		p.disturb(n / 6)
		p.took(p.take(of(s.sig), false))
	}
	<-sending.Done()
	p.Queued[s.sig] += n
	p.sayTaken()
}

// letGo has all that is pending delivered, as unblocking it would.
func (p *player) letGo() {
	if p.blocked {
		return
	}
	p.takeAllUnseen(p.cast.realtime) // which of its values go is not known otherwise
	for range 3 {
		p.send()
	}
	if freebsd { // where the runtime catches no realtime signal
		p.takeAllUnseen(p.cast.realtime)
	}
	p.pending()
	came := p.deliver()
	for _, sig := range slices.Sorted(maps.Keys(came)) {
		if p.Queued[sig] > 1 { // either may be the first
			p.say("deliver", sigmask.Name(sig))
		} else {
			p.say("deliver", p.describe(came[sig]))
		}
	}
	clear(p.Queued)
}

// upgrade goes on with the script in a new program, which has the set blocked.
func (p *player) upgrade() {
	// A thread's signals would be the main thread's, and a timer's end with it.
	lost := setOf(p.cast.thread, p.cast.timer)
	if !linux {
		lost = lost.Union(jobControl) // they have no handler for a moment
	}
	p.takeAll(lost)
	p.say("exec")
	p.Step++
	text, err := json.Marshal(p.progress)
	kt.Must(p.t, errors.Join(err, os.Setenv(progressVar, string(text))))
	p.t.Fatal(p.exec(kt.NextGeneration(p.t)))
}
