//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// One random script goes to a hold, and to a process that has the set blocked on every
// thread. Each prints what it sees, and the two must agree. They may differ in five
// ways that the contract of a hold allows:
//
//   - A standard signal is pending once in a hold. FreeBSD queues those too.
//   - Of two sends of a standard signal that threads are delivering at once, either may
//     count as the first. So the script calls Pending between those that differ.
//   - Standard signals take turns in a hold, so a take asks for one of them.
//   - Values of one realtime signal may swap, so those are compared as a set.
//   - The kernel discards a SIGCONT or stop signal when its opposite is sent, perhaps
//     before any handler has seen it. So the script calls Pending between opposites.
//
// The runtime unblocks SIGTERM, SIGCHLD and their like on each of its threads, so the
// script does without them, and its children end with another signal.

var (
	scripts   = flag.Int("scripts", 0, "how many scripts the differential test runs")
	firstSeed = flag.Uint64("seed", 1, "the seed of its first script")
)

const subjectVar = "SIGMASK_TEST_SUBJECT"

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
	for _, sig := range slices.Concat(c.process, c.thread, c.timer) {
		kt.Must(t, c.standard.Add(sig))
	}
	if hasRealtime {
		c.thread = append(c.thread, kt.Realtime(t, 1))
		c.process = append(c.process, kt.Realtime(t, 2), kt.Realtime(t, 4), kt.Realtime(t, 5))
		c.timer = append(c.timer, kt.Realtime(t, 3))
		for n := 1; n <= 5; n++ {
			kt.Must(t, c.realtime.Add(kt.Realtime(t, n)))
		}
	}
	return c
}

func (c cast) all() sigmask.SigSet { return c.standard.Union(c.realtime) }

// A subject keeps signals pending.
type subject interface {
	pending() sigmask.SigSet
	// take is asked for one standard signal or all realtime ones, when one is pending.
	take(set sigmask.SigSet) sigmask.Info
}

type realMask struct {
	t      *testing.T
	thread *sigmask.Thread
	cast   cast
}

func (m realMask) pending() sigmask.SigSet {
	set, err := m.thread.Pending()
	kt.Must(m.t, err)
	return set.Intersect(m.cast.all())
}

func (m realMask) take(set sigmask.SigSet) sigmask.Info {
	first, err := m.thread.Wait(m.t.Context(), set)
	for err == nil && freebsd && m.cast.standard.Intersect(m.pending()).Has(first.Signal) {
		_, err = m.thread.Wait(m.t.Context(), set)
	}
	kt.Must(m.t, err)
	return first
}

type holds struct {
	t     *testing.T
	whole *sigmask.Held
	parts map[sigmask.SigSet]*sigmask.Held
}

func newHolds(t *testing.T, c cast) holds {
	h := holds{t, kt.HoldSet(t, c.all()), map[sigmask.SigSet]*sigmask.Held{c.realtime: kt.HoldSet(t, c.realtime)}}
	for sig := range c.standard.All() {
		h.parts[of(sig)] = kt.Hold(t, sig)
	}
	return h
}

func (h holds) pending() sigmask.SigSet { return h.whole.Pending() }

func (h holds) take(set sigmask.SigSet) sigmask.Info {
	info, err := h.parts[set].Wait(h.t.Context())
	kt.Must(h.t, err)
	return info
}

// A player runs a script.
type player struct {
	t *testing.T
	subject
	cast     cast
	thread   *sigmask.Thread
	random   *rand.Rand
	names    map[int]string // of processes, whose ids differ from run to run
	timers   int
	unseen   map[syscall.Signal]string // the origin of each send since the last Pending
	stopping bool                      // the last job-control signal was a stop signal
	realtime []string                  // what has been taken
}

const linePrefix = "script: "

func (p *player) say(words ...any) { fmt.Print(linePrefix, fmt.Sprintln(words...)) }

func (p *player) pending() sigmask.SigSet {
	clear(p.unseen)
	return p.subject.pending()
}

func (p *player) pick(sigs []syscall.Signal) syscall.Signal { return sigs[p.random.IntN(len(sigs))] }

func (p *player) send(step int) {
	t, sig := p.t, p.pick(p.cast.process)
	origin := []string{"kill", "kill", "queue", "queue", "thread", "timer", "child"}[p.random.IntN(7)]
	if stops := of(tstp, ttin, ttou).Has(sig); (stops || sig == cont) && stops != p.stopping {
		p.pending()
		p.stopping = stops
	}
	if earlier, sent := p.unseen[sig]; sent && p.cast.standard.Has(sig) && (earlier != "kill" || origin != "kill") {
		p.pending()
	}
	switch {
	case origin == "queue" && hasRealtime:
		kt.Must(t, sigmask.Queue(os.Getpid(), sig, step))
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
			kt.StartPOSIXTimer(t, sig, int32(step))
		}
		kt.Eventually(t, "the timer expires", func() bool { return p.pending().Has(sig) })
	case origin == "child" && linux: // FreeBSD withdraws the signal of a child that is reaped
		pid, errno := forkWorker(0, sig, 0)
		kt.Equal(t, "fork", errno, 0)
		kt.Fate(t, pid, otherChild)
		p.names[pid] = fmt.Sprint("child", step)
	default:
		origin = "kill"
		kt.KillSelf(t, sig)
	}
	p.unseen[sig] = origin
	p.say("send", sigmask.Name(sig), "by", origin, "at step", step)
}

// takeFrom takes a signal of set, if one is pending.
func (p *player) takeFrom(set sigmask.SigSet) bool {
	if p.pending().Intersect(set) == empty {
		p.say("none of", set)
		return false
	}
	info := p.take(set)
	sender, known := p.names[info.PID]
	if !known {
		sender = fmt.Sprint(info.PID)
	}
	info.PID = -1
	details := fmt.Sprint(info, " code ", info.Code, " value ", info.Value, " from ", sender)
	if set == p.cast.realtime {
		p.realtime = append(p.realtime, details)
		p.say("take", sigmask.Name(info.Signal))
	} else {
		p.say("take", details)
	}
	return true
}

func (p *player) play() {
	standard := slices.Collect(p.cast.standard.All())
	for step := range 150 {
		switch n := p.random.IntN(10); {
		case n < 5:
			p.send(step)
		case n < 7:
			p.takeFrom(of(p.pick(standard)))
		case n < 9:
			p.takeFrom(p.cast.realtime)
		default:
			p.say("pending", p.pending())
		}
	}
	for _, sig := range standard {
		p.takeFrom(of(sig))
	}
	for p.takeFrom(p.cast.realtime) {
	}
	slices.Sort(p.realtime)
	for _, details := range p.realtime {
		p.say("had", details)
	}
	p.say("the end, with pending", p.pending())
}

func beSubject(t *testing.T, c cast, seed uint64) {
	p := player{t: t, cast: c, thread: kt.Pin(t), random: rand.New(rand.NewPCG(seed, 0)), names: map[int]string{os.Getpid(): "self", kt.KillerID(): "self"}}
	p.unseen = make(map[syscall.Signal]string)
	if os.Getenv(subjectVar) == "hold" {
		p.subject = newHolds(t, c)
	} else {
		p.subject = realMask{t, p.thread, c}
		if !linux {
			// The BSDs discard a blocked signal that is ignored by default, and stop
			// for one that a thread waits for, unless it has a handler.
			for _, sig := range []syscall.Signal{tstp, ttin, ttou, cont} {
				restoreAction(t, sig, saveAction(t, usr1))
			}
		}
	}
	p.play()
}

func transcript(t *testing.T, subject string, seed uint64, blocked sigmask.SigSet) (lines []string) {
	var output strings.Builder
	cmd := kt.Again(t, fmt.Sprint("-seed=", seed))
	cmd.Env = append(cmd.Env, subjectVar+"="+subject)
	cmd.Stdout, cmd.Stderr = &output, &output
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if seed%2 == 0 {
		keepMainThread(cmd)
	}
	kt.Must(t, sigmask.Start(cmd, sigmask.Child{Blocked: blocked, Default: sigmask.Full()}))
	if err := cmd.Wait(); err != nil || !strings.Contains(output.String(), "the end") {
		t.Fatalf("seed %d: the %s ended with %v:\n%s", seed, subject, err, &output)
	}
	for line := range strings.Lines(output.String()) {
		if text, ok := strings.CutPrefix(line, linePrefix); ok {
			lines = append(lines, text)
		}
	}
	return lines
}

func TestAHoldAgreesWithARealMask(t *testing.T) {
	kt.NeedExactPending(t)
	c := newCast(t)
	if kt.IsChild(t) {
		beSubject(t, c, *firstSeed)
		return
	}
	// A guest's kernel charges a thread for the time that its processor stalls. Pending
	// then gives up on that thread early: on a busy host, in up to one script of twenty.
	replays := 0
	if kt.Guest {
		replays = 3
	}
	for i := range cmp.Or(*scripts, kt.Count(60, 4)) {
		seed := *firstSeed + uint64(i)
		found := difference(t, c, seed)
		if found != "" && replays > 0 {
			replays--
			t.Logf("seed %d runs once more: %s", seed, found)
			found = difference(t, c, seed)
		}
		if found != "" {
			t.Errorf("seed %d: %s", seed, found)
		}
	}
}

// difference runs one script on both subjects, and describes where they first differ.
func difference(t *testing.T, c cast, seed uint64) string {
	var inherited sigmask.SigSet
	if seed%3 == 0 { // then no handler runs, and the hold reads the kernel's queue
		inherited = c.all()
	}
	want, got := transcript(t, "mask", seed, c.all()), transcript(t, "hold", seed, inherited)
	// Both end with a line that comes only there, so neither is a prefix of the other.
	for at := range want {
		if got[at] != want[at] {
			return fmt.Sprintf("after\n%sthe mask says\n%sand the hold\n%s", strings.Join(want[max(0, at-15):at], ""), want[at], got[at])
		}
	}
	return ""
}
