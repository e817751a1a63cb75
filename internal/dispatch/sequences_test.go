//go:build linux || freebsd

package dispatch_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var worlds = []world{{name: "prompt"}, {name: "slow", slow: true}, {name: "blocked", blocked: true}, {name: "alike", blocked: true, alike: true},
	{name: "early", slow: true, early: true}}

// Hold A has every signal, and begins held. Hold B has USR1 and RT1, as the observers and the
// section do. Hold E is empty.
var steps = map[string]func(*run) bool{
	"USR1":  func(r *run) bool { return r.send(usr1) },
	"TSTP":  func(r *run) bool { return r.send(tstp) },
	"CONT":  func(r *run) bool { return r.send(cont) },
	"RT1":   func(r *run) bool { return r.send(rt1) },
	"RT2":   func(r *run) bool { return r.send(rt2) },
	"flood": (*run).flood, // of RT1, by a sender that retries
	"lurk":  (*run).lurk,

	"A":        func(r *run) bool { return r.toggleHold(0) }, // hold or release
	"B":        func(r *run) bool { return r.toggleHold(1) },
	"waitA":    func(r *run) bool { return r.wait(0) },
	"waitB":    func(r *run) bool { return r.wait(1) },
	"tryA":     func(r *run) bool { return r.try(0) },
	"tryB":     func(r *run) bool { return r.try(1) },
	"openA":    func(r *run) bool { return r.open(0) }, // a channel with no receiver
	"receiveA": func(r *run) bool { return r.receive(0) },
	"receiveB": func(r *run) bool { return r.receive(1) },
	"cancel":   (*run).cancel, // the oldest waiter or receiver
	"pending":  (*run).look,
	"E":        func(r *run) bool { return r.toggleHold(2) },
	"waitE":    func(r *run) bool { return r.wait(2) },
	"receiveE": func(r *run) bool { return r.receive(2) },
	"section":  (*run).toggleSection,

	"exec":       func(r *run) bool { return r.failedExec(signals.All()) },
	"narrowExec": func(r *run) bool { return r.failedExec(signals.One(rt1)) }, // which releases the rest
	"thieves":    (*run).addThieves,
	"fork":       func(r *run) bool { return r.toggleFork(signals.Set{}) }, // begin or end
	"maskedFork": func(r *run) bool { return r.toggleFork(signals.One(rt1)) },
	"stuck":      (*run).toggleStuck,

	"badCatch": func(r *run) bool { return arm(&r.catchFails) },
	"badRaise": func(r *run) bool { return arm(&r.raiseFails) },

	"context":     func(r *run) bool { return r.context(signals.Of(usr1), false) },
	"wideContext": func(r *run) bool { return r.context(signals.Of(usr1, rt2), false) },
	"lateContext": func(r *run) bool { return r.context(signals.Of(usr1), true) },
	"stop":        (*run).stopContext, // the oldest

	"observe":  func(r *run) bool { return r.toggleObserver(0) }, // or stop
	"observe2": func(r *run) bool { return r.toggleObserver(1) },
	"next":     func(r *run) bool { return r.next(0) },
}

func allSteps() (names []string) {
	for name := range steps {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func newRun(w world) *run {
	r := &run{kernel: kernel{world: w, news: make(chan struct{}, 1), onRefusal: func() {}}}
	r.onFailedRaise = r.failedRaise
	r.onSend, r.d = r.sent, dispatch.New(&r.kernel, signals.Realtime())
	r.toggleHold(0)
	r.settle()
	return r
}

// play runs a sequence on a new dispatcher. It reports whether the last step was possible.
func play(w world, sequence []string) (possible bool, fault error) {
	r := newRun(w)
	for _, name := range sequence {
		possible = r.do(steps[name])
	}
	r.finish()
	return possible, r.fault
}

func report(t *testing.T, w world, sequence []string, fault error) {
	t.Fatalf("in the %s world, after %s: %v", w.name, strings.Join(sequence, ", "), fault)
}

// Shorter sequences come first, so the one that is reported is as short as any.
func TestEverySequenceFollowsTheModel(t *testing.T) {
	for _, c := range []struct {
		name, steps string
		length      int
		worlds      []world
	}{
		{"everything", strings.Join(allSteps(), " "), 3, worlds[:3]},
		{"waiters", "USR1 RT1 A B waitA waitB tryB cancel", 5, worlds[1:2]},
		{"channels", "USR1 RT1 RT2 flood openA receiveA", 5, worlds[1:3]},
		{"contexts", "USR1 A waitA context wideContext lateContext stop", 5, worlds[:1]},
		{"job control", "TSTP CONT A waitA receiveA pending", 5, worlds[1:3]},
		{"a full queue", "RT1 RT2 flood lurk A waitA exec", 5, worlds[2:4]},
		{"two rounds", "USR1 RT1 A tryA pending exec", 4, worlds[4:]},
		{"forks", "RT1 flood A tryA waitA fork maskedFork stuck", 5, worlds[1:3]},
		{"execs", "USR1 RT1 thieves waitB B exec narrowExec", 5, worlds[1:3]},
		{"sections", "USR1 RT1 A section tryA narrowExec", 5, worlds[1:3]},
		{"failures", "USR1 RT1 A section badCatch badRaise observe", 5, worlds[:1]},
		{"observers", "USR1 RT1 A observe observe2 next", 6, worlds[:1]},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			length, played := c.length, 0
			if testing.Short() {
				length = min(length-1, 3)
			}
			synctest.Test(t, func(t *testing.T) {
				for _, w := range c.worlds {
					shorter := [][]string{nil}
					for range length {
						var longer [][]string
						for _, start := range shorter {
							for name := range strings.FieldsSeq(c.steps) {
								sequence := append(slices.Clip(start), name)
								possible, fault := play(w, sequence)
								if played++; fault != nil {
									report(t, w, sequence, fault)
								} else if possible {
									longer = append(longer, sequence)
								}
							}
						}
						shorter = longer
					}
				}
			})
			t.Logf("%d sequences", played)
		})
	}
}

func TestLongSequencesFollowTheModel(t *testing.T) {
	seeds := 1000
	if testing.Short() {
		seeds = 40
	}
	synctest.Test(t, func(t *testing.T) {
		names := allSteps()
		for seed := range seeds {
			w, random, sequence := worlds[seed%len(worlds)], rand.New(rand.NewPCG(uint64(seed), 0)), make([]string, 100)
			for i := range sequence {
				sequence[i] = names[random.IntN(len(names))]
			}
			_, fault := play(w, sequence)
			if fault == nil {
				continue
			}
			// Leave out steps until each is needed.
			for i := len(sequence) - 1; i >= 0; i-- {
				shorter := slices.Delete(slices.Clone(sequence), i, i+1)
				if _, still := play(w, shorter); still != nil {
					sequence, fault, i = shorter, still, len(shorter)
				}
			}
			report(t, w, sequence, fault)
		}
	})
}

// However often the backlog is looked at, the kernel's limit still slows a sender.
func TestLookingTakesOneBatchAtMost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, w := range worlds {
			r := newRun(w)
			r.unsent = 100
			for _, name := range strings.Fields("pending openA pending USR1 tryA pending tryA receiveA pending") {
				if r.do(steps[name]); len(r.pending[rt1]) > limit+batch+1 {
					r.failf("after %s, %d have been sent and not taken", name, len(r.pending[rt1]))
				}
			}
			if r.finish(); r.fault != nil {
				t.Errorf("in the %s world: %v", w.name, r.fault)
			}
		}
	})
}

// A thread's own sigwait can take copies from the backlog before a PutBack that has failed is undone.
func TestACopyThatHasHadATakerDoesNotComeAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, taken := newRun(worlds[2]), 0
		r.onRefusal = func() {
			for ; len(r.backlog) > 0; r.backlog, taken = r.backlog[1:], taken+1 {
				r.remove(r.backlog[0])
			}
		}
		for _, name := range strings.Fields("flood pending exec") {
			r.do(steps[name])
		}
		if r.finish(); r.fault != nil || taken == 0 {
			t.Errorf("the thread took %d copies; fault: %v", taken, r.fault)
		}
	})
}

// One that came late to a thread that C made would end the process.
func TestAReleaseThatFindsARealtimeBacklogWaitsForEveryThread(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRun(world{slow: true, alike: true, remote: true})
		r.kernel.send(rt1) // to that thread
		r.kernel.send(rt1) // to the backlog
		r.toggleHold(0)
		if r.settle(); r.fault != nil {
			t.Error(r.fault)
		}
	})
}

// During a flood a take does not look at the threads for a lower signal. Afterwards it must again.
func TestOrderIsExactAgainAfterAFlood(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRun(world{slow: true})
		r.endless = 20
		for _, name := range strings.Fields("RT1 RT1 exec") {
			r.do(steps[name])
		}
		r.endless = 0
		for !r.pendingSet().Empty() && r.fault == nil {
			r.do(steps["tryA"])
		}
		for _, name := range strings.Fields("RT1 tryA A A RT2 pending RT1 tryA") {
			r.do(steps[name])
		}
		if r.finish(); r.fault != nil {
			t.Error(r.fault)
		}
	})
}

// The other takers stand still meanwhile, and all that is read stays in memory.
func TestExecGivesUpSoonInAFloodThatNeverEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRun(worlds[2])
		r.endless = 10_000
		for range 3 {
			r.do(steps["exec"])
		}
		if n := len(r.pending[rt1]); n > 100 {
			t.Errorf("the sender has got %d signals through", n)
		}
		r.endless = 0
		if r.finish(); r.fault != nil {
			t.Error(r.fault)
		}
	})
}
