//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)) || windows

package api_test

import (
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The rules of a section that are the same on every system. Each has its own survives,
// diesOfCtrlC and pressCtrlC.

var (
	justCtrlC = sigmask.Of(syscall.SIGINT)
	justTerm  = sigmask.Of(syscall.SIGTERM)
)

// firstPatience is how long a signal keeps new sections waiting, at first.
const firstPatience = time.Second

// staysEmpty gives a signal time to come, which it must not.
func staysEmpty(t *testing.T, c chan os.Signal) {
	t.Helper()
	select {
	case sig := <-c:
		t.Fatalf("os/signal has had %v", sig)
	case <-time.After(kt.Briefly):
	}
}

// neverWaits runs round until it has been quicker ten times than any that waits its turn can be.
func neverWaits(t *testing.T, round func()) {
	t.Helper()
	quick := 0
	kt.Eventually(t, "no section waits for the signal", func() bool {
		start := time.Now()
		if round(); time.Since(start) < firstPatience {
			quick++
		}
		return quick == 10
	})
}

// waitsFor asks for a section just after a signal has been sent, and then calls clear. It
// must not begin before that, unless the machine is so slow that patience has run out.
func waitsFor(t *testing.T, set sigmask.SigSet, sent time.Time, clear func()) *kt.Section {
	t.Helper()
	late := kt.AskForSection(t, set)
	time.Sleep(kt.Briefly)
	cleared := time.Now()
	clear()
	if began := late.Began(); began.Before(cleared) && began.Sub(sent) < firstPatience {
		t.Fatalf("a section began %v after the signal, which was still waiting", began.Sub(sent))
	}
	return late
}

func TestASignalEndsTheProcessAsTheLastSectionEnds(t *testing.T) {
	diesOfCtrlC(t, func(ready func()) {
		first, second := kt.OpenSection(t, justCtrlC), kt.OpenSection(t, justCtrlC.Union(justTerm))
		kt.Protect(t, justCtrlC, func() {
			pressCtrlC(t)
			first.End()
			pressCtrlC(t)
			second.End()
			time.Sleep(kt.Briefly)
			ready()
		})
	})
}

func TestASignalReachesNotifyOnceAfterItsSection(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		for range 3 {
			kt.Protect(t, justCtrlC, func() {
				pressCtrlC(t)
				pressCtrlC(t)
				staysEmpty(t, c)
			})
			kt.Receive(t, "the signal", c)
		}
		staysEmpty(t, c)
		pressCtrlC(t)
		kt.Receive(t, "a signal outside any section", c)
	})
}

func TestASectionLeavesOtherSignalsAlone(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		kt.Protect(t, justCtrlC, func() {})
		for _, set := range []sigmask.SigSet{justTerm, {}} {
			kt.Protect(t, set, func() {
				pressCtrlC(t)
				kt.Receive(t, "the signal", c)
			})
		}
	})
}

func TestATakerGetsASignalDuringASection(t *testing.T) {
	survives(t, func() {
		defer kt.OpenSection(t, justCtrlC).End()
		pressCtrlC(t) // before there is a taker
		h := kt.HoldSet(t, justCtrlC)
		kt.Take(t, h, syscall.SIGINT)
		pressCtrlC(t)
		kt.Equal(t, "the channel's signal", kt.Receive(t, "the signal", h.C()).Signal, syscall.SIGINT)
		kt.Must(t, h.Release())

		ctx, stop := kt.NotifyContext(t, t.Context(), syscall.SIGINT)
		defer stop()
		pressCtrlC(t)
		kt.AwaitCause(t, ctx, syscall.SIGINT)
	})
}

func TestANewSectionWaitsUntilTheSignalHasBeenHandedOn(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		running := kt.OpenSection(t, justCtrlC)
		for range 3 {
			sent := time.Now()
			pressCtrlC(t)
			running = waitsFor(t, justCtrlC.Union(justTerm), sent, running.End)
			if running.Began().Sub(sent) >= firstPatience { // then it may have the signal too
				running.End()
				running = kt.OpenSection(t, justCtrlC)
			}
			kt.Receive(t, "the signal, while the new section runs", c)
		}
		running.End()
	})
}

func TestASectionOfOtherSignalsDoesNotWait(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		neverWaits(t, func() {
			running := kt.OpenSection(t, justCtrlC)
			pressCtrlC(t)
			other := kt.OpenSection(t, justTerm)
			running.End()
			kt.Receive(t, "the signal", c)
			other.End()
		})
	})
}

// relay keeps a section running at all times, as far as Protect lets it: each ends only when
// the next has begun, or has had to wait. around runs each, until the process ends.
func relay(t *testing.T, around func(f func())) {
	var begun atomic.Int32
	leg := func() {
		around(func() {
			for mine, start := begun.Add(1), time.Now(); begun.Load() == mine && time.Since(start) < 10*kt.Briefly; {
				time.Sleep(time.Millisecond)
			}
		})
	}
	for range 3 {
		kt.Repeat(leg)
	}
	kt.Eventually(t, "the sections overlap", func() bool { return begun.Load() > 3 })
}

func TestSectionsThatKeepOverlappingLetASignalThrough(t *testing.T) {
	for name, outer := range map[string][]sigmask.SigSet{
		"alone":                         nil,
		"in sections of the same set":   {justCtrlC},
		"in sections of another signal": {justTerm},
		"in sections of no signal":      {{}},
	} {
		kt.Run(t, name, func(t *testing.T) {
			survives(t, func() {
				c := kt.Notify(syscall.SIGINT)
				relay(t, func(f func()) { nest(t, append(outer, justCtrlC), f) })
				for range 2 {
					pressCtrlC(t)
					kt.Receive(t, "the signal", c)
				}
			})
		})
	}
}

// nest runs f in a section of each set, the first outermost.
func nest(t *testing.T, sets []sigmask.SigSet, f func()) {
	if len(sets) == 0 {
		f()
		return
	}
	kt.Protect(t, sets[0], func() { nest(t, sets[1:], f) })
}

func TestASignalThatAHoldKeepsMakesNoSectionWait(t *testing.T) {
	for _, when := range []string{"before the signal", "while a section waits"} {
		kt.Run(t, "the hold begins "+when, func(t *testing.T) {
			survives(t, func() {
				c := kt.Notify(syscall.SIGINT)
				neverWaits(t, func() {
					var h *sigmask.Held
					if when == "before the signal" {
						h = kt.HoldSet(t, justCtrlC)
					}
					running := kt.OpenSection(t, justCtrlC)
					pressCtrlC(t)
					late := kt.AskForSection(t, justCtrlC)
					if h == nil {
						time.Sleep(time.Millisecond)
						h = kt.HoldSet(t, justCtrlC)
					}
					late.Began()
					late.End()
					running.End()
					kt.Equal(t, "pending after the sections", h.Pending(), justCtrlC)
					kt.Must(t, h.Release())
					kt.Receive(t, "the signal", c)
				})
			})
		})
	}
}

func TestReleaseLeavesASignalToTheSections(t *testing.T) {
	survives(t, func() {
		c, h := kt.Notify(syscall.SIGINT), kt.HoldSet(t, justCtrlC)
		pressCtrlC(t)
		running, released := kt.OpenSection(t, justCtrlC), time.Now()
		kt.Must(t, h.Release())
		staysEmpty(t, c)
		waitsFor(t, justCtrlC, released, running.End).End()
		kt.Receive(t, "the signal", c)
	})
}

func TestANestedSectionNeverWaits(t *testing.T) {
	survives(t, func() {
		c, both := kt.Notify(syscall.SIGINT), justCtrlC.Union(justTerm)
		for _, outer := range []sigmask.SigSet{justCtrlC, justTerm, {}} {
			neverWaits(t, func() {
				other := kt.OpenSection(t, justCtrlC)
				kt.Protect(t, outer, func() {
					pressCtrlC(t)
					nest(t, []sigmask.SigSet{justCtrlC, both, justCtrlC}, func() {})
				})
				kt.Equal(t, "signals for os/signal", len(c), 0)
				other.End()
				kt.Receive(t, "the signal", c)
			})
		}
	})
}

func TestANestedSectionEndsOnlyWhatItHasAdded(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		kt.Protect(t, justTerm, func() {
			kt.Protect(t, justCtrlC, func() {
				kt.Protect(t, justCtrlC, func() { pressCtrlC(t) })
				staysEmpty(t, c)
			})
			kt.Receive(t, "the signal", c)
		})
	})
}

func TestASectionMayWaitForAnotherGoroutinesSection(t *testing.T) {
	t.Parallel()
	diesOfCtrlC(t, func(ready func()) {
		kt.Protect(t, justCtrlC, func() {
			sent := time.Now()
			pressCtrlC(t)
			kt.Elsewhere(func() {
				kt.Protect(t, justCtrlC, func() {
					kt.Equal(t, "it has waited for a second", time.Since(sent) >= firstPatience, true)
					kt.OpenSection(t, justCtrlC).End()
				})
			})
			ready()
		})
	})
}

func TestASignalWaitsTwiceAsLongForTheSectionsThatItHasLetIn(t *testing.T) {
	t.Parallel()
	survives(t, func() {
		c, first := kt.Notify(syscall.SIGINT), kt.OpenSection(t, justCtrlC)
		pressCtrlC(t)
		second, firstEnds := kt.OpenSection(t, justCtrlC), time.Now()
		first.End()
		third := kt.OpenSection(t, justCtrlC)
		if waited := third.Began().Sub(firstEnds); waited < 2*firstPatience {
			t.Fatalf("the third section has waited for only %v", waited)
		}
		second.End()
		staysEmpty(t, c)
		third.End()
		kt.Receive(t, "the signal", c)
	})
}

func TestProtectRunsItsFunctionOnTheCallersGoroutine(t *testing.T) {
	survives(t, func() {
		want := errors.New("the function's own")
		got := sigmask.Protect(justCtrlC, func() error {
			kt.Equal(t, "locked to a thread", kt.Locked(), false)
			kt.Equal(t, "goroutines in both Protect and the test", kt.Goroutines("sigmask.Protect(", "testing.tRunner("), 1)
			return want
		})
		kt.Equal(t, "the error", got, want)

		runtime.LockOSThread()
		kt.Protect(t, justCtrlC, func() {})
		kt.Equal(t, "the caller's own lock is kept", kt.Locked(), true)
	})
}

func TestASectionEndsWithAPanicOrGoexit(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		for want, leave := range map[string]func(){"the value": func() { panic("the value") }, "": runtime.Goexit} {
			var got string
			kt.Elsewhere(func() {
				defer func() { got, _ = recover().(string) }()
				nest(t, []sigmask.SigSet{justTerm, justCtrlC, justCtrlC}, func() {
					pressCtrlC(t)
					leave()
				})
			})
			kt.Equal(t, "recovered", got, want)
			kt.Receive(t, "the signal", c)

			// The runtime reuses that goroutine, which is in no section now.
			running, sent := kt.OpenSection(t, justCtrlC), time.Now()
			pressCtrlC(t)
			waitsFor(t, justCtrlC, sent, running.End).End()
			kt.Receive(t, "the second signal", c)
		}
	})
}

func TestProtectRefusesWhatHoldRefuses(t *testing.T) {
	survives(t, func() {
		for sig := range sigmask.Full().All() {
			set, ran := justCtrlC.Union(sigmask.Of(sig)), false
			err := sigmask.Protect(set, func() error { ran = true; return nil })
			if h, refusal := sigmask.Hold(set); refusal != nil {
				kt.Fails(t, err, syscall.EINVAL, "Protect", sigmask.Name(sig))
			} else {
				kt.Must(t, errors.Join(err, h.Release()))
			}
			kt.Equal(t, "the function has run", ran, err == nil)
		}
		kt.Fails(t, sigmask.Protect(justCtrlC, nil), syscall.EINVAL, "Protect", "nil")

		c := kt.Notify(syscall.SIGINT)
		pressCtrlC(t)
		kt.Receive(t, "a signal after the refusals", c)
	})
}

func TestOpenSectionsNeedNoThreadEach(t *testing.T) {
	survives(t, func() {
		runtime.GOMAXPROCS(2)
		n := kt.Count(20_000, 2000)
		if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
			n = 2000 // the race detector needs much memory for each goroutine
		}
		c, before := kt.Notify(syscall.SIGINT), kt.Threads()
		var asked, begun, ended sync.WaitGroup
		finish := make(chan struct{})
		open := func(n int) {
			asked.Add(n)
			begun.Add(n)
			for range n {
				ended.Go(func() {
					asked.Done()
					kt.Protect(t, justCtrlC, func() { begun.Done(); <-finish })
				})
			}
			asked.Wait()
		}
		open(n)
		begun.Wait()
		pressCtrlC(t)
		open(n / 10) // these wait
		staysEmpty(t, c)
		close(finish)
		ended.Wait()
		kt.Receive(t, "the signal", c)
		if made := kt.Threads() - before; made > 50 {
			t.Fatalf("%d sections have made %d threads", n, made)
		}
	})
}

func TestProtectDoesNotAllocate(t *testing.T) {
	kt.NeedInlining(t)
	survives(t, func() {
		set, calls := justCtrlC.Union(justTerm), 0
		allocations := func() float64 {
			return testing.AllocsPerRun(200, func() { sigmask.Protect(set, func() error { calls++; return nil }) })
		}
		kt.Equal(t, "allocations of a lone section", allocations(), 0)
		kt.Protect(t, justCtrlC, func() { kt.Equal(t, "allocations of a nested one", allocations(), 0) })
		other := kt.OpenSection(t, set)
		kt.Equal(t, "allocations beside another", allocations(), 0)
		other.End()
		kt.Equal(t, "calls", calls, 3*201)
	})
}

func TestAnObserverNotesASignalAsItsSectionEnds(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		o, err := sigmask.Observe(justCtrlC)
		kt.Must(t, err)
		noted := func() bool { _, ok := o.Next(); return ok }
		kt.Protect(t, justCtrlC, func() {
			pressCtrlC(t)
			kt.Equal(t, "noted during the section", noted(), false)
		})
		kt.Receive(t, "the signal", c)
		kt.Equal(t, "noted", noted(), true)
		kt.Equal(t, "noted twice", noted(), false)

		kt.Protect(t, justCtrlC, func() {
			kt.Must(t, o.Stop())
			pressCtrlC(t)
			staysEmpty(t, c)
		})
		kt.Receive(t, "the signal of a section that has outlasted the observer", c)
	})
}

// A bubble's clock is fake, and what is made in a bubble must not be used outside it.
func TestSectionsTakeTurnsAcrossTheEdgeOfABubble(t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"both inside": func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				kt.Protect(t, justCtrlC, func() {
					pressCtrlC(t)
					kt.Elsewhere(func() { kt.Protect(t, justCtrlC, func() {}) })
				})
			})
		},
		"the one that runs is asleep inside": func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var sections sync.WaitGroup
				kt.Protect(t, justCtrlC, func() {
					pressCtrlC(t)
					sections.Go(func() { kt.Protect(t, justCtrlC, func() {}) })
					time.Sleep(time.Hour)
				})
				sections.Wait()
			})
		},
		"the one that waits is inside": func(t *testing.T) {
			running := kt.OpenSection(t, justCtrlC)
			pressCtrlC(t)
			time.AfterFunc(kt.Briefly, running.End)
			synctest.Test(t, func(t *testing.T) { kt.Protect(t, justCtrlC, func() {}) })
		},
		"the one that waits is outside": func(t *testing.T) {
			var pressed, asked atomic.Bool
			late := make(chan *kt.Section, 1)
			go func() {
				kt.Eventually(t, "the signal has come", pressed.Load)
				late <- kt.AskForSection(t, justCtrlC)
				time.Sleep(kt.Briefly)
				asked.Store(true)
			}()
			synctest.Test(t, func(t *testing.T) {
				kt.Protect(t, justCtrlC, func() {
					pressCtrlC(t)
					for pressed.Store(true); !asked.Load(); {
						runtime.Gosched()
					}
				})
			})
			(<-late).End()
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			t.Parallel()
			survives(t, func() {
				c := kt.Notify(syscall.SIGINT)
				test(t)
				kt.Receive(t, "the signal", c)
				kt.Protect(t, justCtrlC, func() { pressCtrlC(t) })
				kt.Receive(t, "a signal after the bubble", c)
			})
		})
	}
}
