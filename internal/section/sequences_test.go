package section_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-sigmask/sigmask/internal/section"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A step that begins with a digit is that goroutine's.
var steps = map[string]func(*run) bool{
	"0a":      func(r *run) bool { return r.begin(0, a) },
	"0ab":     func(r *run) bool { return r.begin(0, a, b) },
	"0end":    func(r *run) bool { return r.end(0) },
	"0raiseA": func(r *run) bool { return r.raise(0, a) },
	"1a":      func(r *run) bool { return r.begin(1, a) },
	"1b":      func(r *run) bool { return r.begin(1, b) },
	"1none":   func(r *run) bool { return r.begin(1) },
	"1end":    func(r *run) bool { return r.end(1) },
	"1raiseA": func(r *run) bool { return r.raise(1, a) },
	"2ab":     func(r *run) bool { return r.begin(2, a, b) },
	"2end":    func(r *run) bool { return r.end(2) },
	"2raiseB": func(r *run) bool { return r.raise(2, b) },
	"A":       func(r *run) bool { return r.send(a) },
	"B":       func(r *run) bool { return r.send(b) },
	"hold":    (*run).toggleHold, // of a
	"tick":    (*run).tick,
}

// play runs a sequence on new Turns. It reports whether the last step was possible.
func play(t *testing.T, sequence []string) (possible bool) {
	r := newRun()
	for _, name := range sequence {
		possible = steps[name](r)
		r.check()
	}
	if r.finish(); r.fault != nil {
		t.Fatalf("after %s: %v", strings.Join(sequence, ", "), r.fault)
	}
	return possible
}

func TestEverySequenceOfSectionsFollowsTheModel(t *testing.T) {
	for _, c := range []struct {
		name   string
		steps  []string
		length int
	}{
		{"everything", slices.Sorted(maps.Keys(steps)), 4},
		{"patience", strings.Fields("0a 0end 1a 1end A tick"), 8},
		{"two signals", strings.Fields("0a 0end 1b 1end 2ab A B tick"), 6},
		{"nesting", strings.Fields("0a 0end 1b 1a 1end 1none A tick"), 6},
		{"raisers", strings.Fields("0ab 0end 0raiseA 1a 1end 2ab 2raiseB tick"), 6},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			if testing.Short() {
				c.length -= 2
			}
			played := 0
			synctest.Test(t, func(t *testing.T) {
				for shorter, n := [][]string{nil}, 0; n < c.length; n++ {
					var longer [][]string
					for _, start := range shorter {
						for _, name := range c.steps {
							sequence := append(slices.Clip(start), name)
							if played++; play(t, sequence) {
								longer = append(longer, sequence)
							}
						}
					}
					shorter = longer
				}
			})
			t.Logf("%d sequences", played)
		})
	}
}

func TestLongSequencesOfSectionsFollowTheModel(t *testing.T) {
	seeds, names := 1000, slices.Sorted(maps.Keys(steps))
	if testing.Short() {
		seeds = 50
	}
	synctest.Test(t, func(t *testing.T) {
		for seed := range seeds {
			random, sequence := rand.New(rand.NewPCG(uint64(seed), 0)), make([]string, 100)
			for i := range sequence {
				sequence[i] = names[random.IntN(len(names))]
			}
			play(t, sequence)
		}
	})
}

func TestARefusedSectionLeavesNothingBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRun()
		r.begin(0, a)
		r.check()
		r.send(a)
		failed := make(chan error, 1)
		go func() {
			_, err := r.turns.Begin(r.people[1].owner, signals.Of(a, b))
			failed <- err
		}()
		r.check()
		r.refuses = true
		r.end(0)
		if err := <-failed; !errors.Is(err, errRefused) {
			t.Errorf("the section that had waited got %v", err)
		}
		if r.finish(); r.fault != nil {
			t.Error(r.fault)
		}
	})
}

// lateKeeper has its signal arrive at a set time.
type lateKeeper struct {
	keeper
	at time.Time
}

func (k *lateKeeper) Waiting() signals.Set {
	if !k.at.IsZero() && !time.Now().Before(k.at) {
		k.at, k.pending = time.Time{}, signals.One(a)
	}
	return k.keeper.Waiting()
}

// The sections overlap without a gap, and may each wait for one on another goroutine.
func TestSectionsOfAnyLengthLetTheSignalThrough(t *testing.T) {
	for _, c := range []struct {
		length, within time.Duration
		delegates      bool
	}{
		{5 * time.Millisecond, 6 * time.Millisecond, false},
		{999 * time.Millisecond, 1250 * time.Millisecond, false},
		{time.Minute, 10 * time.Minute, false},
		{5 * time.Millisecond, 3 * time.Second, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			var over atomic.Bool
			var owners atomic.Uintptr
			sent := time.Now().Add(3 * c.length)
			k := &lateKeeper{at: sent}
			k.handedOn = func(syscall.Signal) {
				if over.Store(true); time.Since(sent) > c.within {
					t.Errorf("%+v: the signal has waited %v", c, time.Since(sent))
				}
			}
			turns := section.New(k)
			protect := func(f func()) {
				s, _ := turns.Begin(section.Owner(owners.Add(1)), signals.One(a))
				f()
				turns.End(s)
			}
			work := func() { time.Sleep(c.length) }
			var writers sync.WaitGroup
			for i := range 5 {
				writers.Go(func() {
					for time.Sleep(c.length / 5 * time.Duration(i)); !over.Load() && time.Since(sent) < time.Hour; {
						protect(func() {
							if c.delegates {
								protect(work)
							} else {
								work()
							}
						})
					}
				})
			}
			if writers.Wait(); !over.Load() {
				t.Errorf("%+v: the signal is still waiting after an hour", c)
			}
		})
	}
}
