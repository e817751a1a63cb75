//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The rules of an observer, against the running kernel.

func observe(t *testing.T, set sigmask.SigSet) *sigmask.Observer {
	t.Helper()
	o, err := sigmask.Observe(set)
	kt.Must(t, err)
	return o
}

// noted takes the oldest note of among, which must be of want.
func noted(t *testing.T, o *sigmask.Observer, want syscall.Signal, among ...os.Signal) sigmask.Info {
	t.Helper()
	info, ok := o.Next(among...)
	kt.Equal(t, "there is a note of "+sigmask.Name(want), ok, true)
	kt.Equal(t, "the note's signal", info.Signal, want)
	return info
}

// notedFromParent is noted for what [kt.Send] sends.
func notedFromParent(t *testing.T, o *sigmask.Observer, want syscall.Signal) {
	t.Helper()
	kt.CheckSender(t, noted(t, o, want), sigmask.OriginKill, os.Getppid())
}

func nothingNoted(t *testing.T, o *sigmask.Observer, among ...os.Signal) {
	t.Helper()
	info, ok := o.Next(among...)
	kt.Equal(t, "there is a note, "+info.String(), ok, false)
	kt.Equal(t, "the Info of no note", info, sigmask.Info{PID: -1, UID: -1})
}

// harmlessRealtime returns a realtime signal that the runtime catches and drops.
func harmlessRealtime(t *testing.T) syscall.Signal {
	if freebsd {
		t.Skip("the runtime catches no realtime signal on FreeBSD, so one that is only observed is fatal")
	}
	return kt.Realtime(t, 1)
}

// hear has the parent send sig, and waits until os/signal has it.
func hear(t *testing.T, c <-chan os.Signal, sig syscall.Signal) {
	t.Helper()
	kt.Send(t, sig, 1)
	kt.Equal(t, "the channel's signal", kt.Receive(t, sigmask.Name(sig), c), os.Signal(sig))
}

func TestEverySafeSignalIsNotedByTheTimeAChannelHasIt(t *testing.T) {
	kt.IsolateHold(t, func() {
		// os/signal cannot have Linux's first realtime signal, nor any of FreeBSD's above 31.
		set := sigmask.Safe().Intersect(span(1, 31))
		if linux {
			set = kt.Usable(sigmask.Safe()).Intersect(span(1, 64)).Minus(kt.Numbered(kt.RTMin))
		} else if macOS { // where the runtime drops a SIGPIPE that is sent
			set.Remove(syscall.SIGPIPE)
		}
		c := make(chan os.Signal, 1)
		for sig := range set.All() {
			signal.Notify(c, sig)
		}
		o := observe(t, sigmask.Safe())
		for sig := range set.All() {
			hear(t, c, sig)
			notedFromParent(t, o, sig)
			nothingNoted(t, o)
		}
	})
}

func TestASignalIsNotedByTheTimeAContextEnds(t *testing.T) {
	kt.IsolateHold(t, func() {
		kt.BeBusy()
		o := observe(t, of(term))
		for range kt.AtLeast(20) {
			ctx, stop := signal.NotifyContext(context.Background(), term)
			kt.KillSelf(t, term)
			kt.Receive(t, "the context's end", ctx.Done())
			kt.CheckSender(t, noted(t, o, term), sigmask.OriginKill, os.Getpid())
			stop()
		}
	})
}

func TestAnObservedSignalEndsTheProcessAsItWould(t *testing.T) {
	for sig, child := range map[syscall.Signal]kt.Child{
		term: {DiesOf: term}, hup: {DiesOf: hup}, syscall.SIGINT: {DiesOf: syscall.SIGINT},
		syscall.SIGQUIT: {Exits: 2, Says: "SIGQUIT: quit"},
	} {
		kt.Run(t, sigmask.Name(sig), func(t *testing.T) {
			kt.NeedHold(t)
			child.Run(t, func() {
				c := kt.Notify(sig)
				observe(t, sigmask.Safe())
				hear(t, c, sig)
				signal.Stop(c)
				kt.DieOf(t, sig)
			})
		})
	}
}

// The runtime has no handler for this one, so the kernel's own default applies.
func TestAnObservedSignalWithoutAHandlerIsFatal(t *testing.T) {
	rt := kt.Realtime(t, 0)
	kt.NeedHold(t)
	kt.Child{DiesOf: rt}.Run(t, func() {
		if kt.HasView && kt.OwnView(t).Caught.Has(rt) {
			kt.SkipInChild("the runtime catches " + sigmask.Name(rt) + " here")
		}
		observe(t, of(rt))
		kt.DieOf(t, rt)
	})
}

func TestAnObservedSIGPIPEIsFatalOnlyForStandardOutput(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: syscall.SIGPIPE}.Run(t, func() {
		observe(t, of(syscall.SIGPIPE))
		r, w, err := os.Pipe()
		kt.Must(t, errors.Join(err, r.Close()))
		_, err = w.WriteString("x")
		kt.Fails(t, err, syscall.EPIPE)
		kt.BreakStdout(t)
		kt.ReadyToDie()
		fmt.Println("x")
	})
}

func TestAnObservedStopSignalStopsTheProcessEachTime(t *testing.T) {
	kt.IsolateHold(t, func() {
		o := observe(t, of(syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU))
		for _, sig := range []syscall.Signal{syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU, syscall.SIGTSTP} {
			kt.ExpectStop(sig)
			kt.RaiseHere(t, sig)
			kt.AwaitSender(t)
			noted(t, o, sig)
			nothingNoted(t, o)
		}
	})
}

// The runtime drops SIGUSR1 unless os/signal has asked for it.
func TestASignalThatNobodyListensForIsNoted(t *testing.T) {
	kt.IsolateHold(t, func() {
		o := observe(t, of(usr1))
		kt.RaiseHere(t, usr1)
		kt.RaiseHere(t, usr2)
		noted(t, o, usr1)
		nothingNoted(t, o)
	})
}

func TestAnIgnoredSignalStaysIgnoredAndIsNotNoted(t *testing.T) {
	ignore := func() { signal.Ignore(hup) }
	for name, child := range map[string]kt.Child{"by Ignore": {}, "from the start": {Inherit: ignore}} {
		kt.Run(t, name, func(t *testing.T) {
			kt.NeedHold(t)
			child.Run(t, func() {
				if child.Inherit == nil {
					ignore()
				}
				o := observe(t, of(hup, syscall.SIGINT))
				check := func() {
					kt.RaiseHere(t, hup)
					nothingNoted(t, o)
					kt.Equal(t, "signal.Ignored", signal.Ignored(hup), true)
					_, ignored := kt.ChildState(t, plainStart)
					kt.Equal(t, "what a child ignores", ignored, of(hup))
					_, ignored = kt.ChildState(t, kt.StartWith(sigmask.Child{}))
					kt.Equal(t, "what a child of Start ignores", ignored, of(hup))
				}
				check()
				h := kt.Hold(t, hup)
				kt.RaiseHere(t, hup)
				kt.Must(t, h.Release())
				check()
				kt.Must(t, o.Stop())
				check()
			})
		})
	}
}

func TestAnObserverKeepsTheFirstOfEachSignalInOrder(t *testing.T) {
	kt.IsolateHold(t, func() {
		c := kt.Notify(hup, term, usr1)
		o, other := observe(t, of(hup, term, usr1)), observe(t, of(term, usr1))
		for _, sig := range []syscall.Signal{term, hup, usr1} {
			hear(t, c, sig)
		}
		fromHere := func(sig syscall.Signal) {
			kt.KillSelf(t, sig)
			kt.Receive(t, sigmask.Name(sig), c)
		}
		fromHere(term)
		nothingNoted(t, o, usr2)
		noted(t, o, hup, usr1, hup)
		notedFromParent(t, o, term)
		fromHere(term)
		notedFromParent(t, o, usr1)
		kt.CheckSender(t, noted(t, o, term), sigmask.OriginKill, os.Getpid())
		nothingNoted(t, o)

		late := observe(t, of(term))
		nothingNoted(t, late)
		notedFromParent(t, other, term)
		notedFromParent(t, other, usr1)
		nothingNoted(t, other)
	})
}

func TestEachNoteGoesToOneCallerOfNext(t *testing.T) {
	kt.IsolateHold(t, func() {
		o := observe(t, of(usr1))
		for range kt.AtLeast(20) {
			kt.RaiseHere(t, usr1)
			var callers sync.WaitGroup
			var got [4]bool
			for i := range got {
				callers.Go(func() { _, got[i] = o.Next() })
			}
			callers.Wait()
			kt.Equal(t, "callers with a note", len(slices.DeleteFunc(got[:], func(ok bool) bool { return !ok })), 1)
		}
	})
}

// More come than the handler's ring has room for, and nobody reads it meanwhile.
func TestAFloodCostsAnObserverNoMemoryAndNoOtherNote(t *testing.T) {
	for _, kind := range []string{"standard", "realtime"} {
		kt.Run(t, kind, func(t *testing.T) {
			sig := usr1
			if kind == "realtime" {
				sig = harmlessRealtime(t)
			}
			kt.IsolateHold(t, func() {
				runtime.LockOSThread()
				c := kt.Notify(term)
				o, h := observe(t, of(sig, term)), kt.Hold(t, hup)
				kt.RaiseHere(t, sig)
				before := kt.MemoryInUse()
				for range kt.Count(70_000, 500) {
					kt.RaiseHere(t, sig)
				}
				hear(t, c, term)
				kt.Send(t, hup, 1)
				kt.Take(t, h, hup)
				if growth := kt.MemoryInUse() - before; growth > 256<<10 {
					t.Fatalf("memory has grown by %d bytes", growth)
				}
				noted(t, o, sig)
				notedFromParent(t, o, term)
				nothingNoted(t, o)
				kt.Equal(t, "the thread's mask", kt.OwnMask(t), empty)
			})
		})
	}
}

func TestASignalThatIsTakenFromAHoldIsNotNoted(t *testing.T) {
	for way, take := range map[string]func(*testing.T, *sigmask.Held){
		"Wait":    func(t *testing.T, h *sigmask.Held) { kt.Take(t, h, term) },
		"TryWait": func(t *testing.T, h *sigmask.Held) { tryTake(t, h, term) },
		"C":       func(t *testing.T, h *sigmask.Held) { kt.Receive(t, "SIGTERM", h.C()) },
		"NotifyContext": func(t *testing.T, _ *sigmask.Held) {
			ctx, stop := kt.NotifyContext(t, context.Background(), term)
			defer stop()
			kt.AwaitCause(t, ctx, term)
		},
	} {
		kt.Run(t, way, func(t *testing.T) {
			kt.IsolateHold(t, func() {
				o, h := observe(t, of(term)), kt.Hold(t, term)
				kt.RaiseHere(t, term)
				nothingNoted(t, o)
				take(t, h)
				kt.Must(t, h.Release())
				nothingNoted(t, o)
			})
		})
	}
}

// Whoever reads the channel may ask for the note before Release has returned.
func TestASignalThatReleaseHandsOnIsNotedOnceWithItsSender(t *testing.T) {
	kt.IsolateHold(t, func() {
		c, o := kt.Notify(term), observe(t, of(term))
		for range kt.AtLeast(10) {
			h, released := kt.Hold(t, term), make(chan error)
			kt.Send(t, term, 1)
			kt.AwaitPending(t, h, term)
			go func() { released <- h.Release() }()
			kt.Receive(t, "SIGTERM", c)
			notedFromParent(t, o, term)
			kt.Must(t, <-released)
			nothingNoted(t, o)
		}
	})
}

func TestANoteHasTheValueOfTheFirstInstance(t *testing.T) {
	rt := harmlessRealtime(t)
	kt.IsolateHold(t, func() {
		o := observe(t, of(rt))
		kt.Must(t, sigmask.Queue(os.Getpid(), rt, 7))
		var info sigmask.Info
		kt.Eventually(t, "there is a note", func() (ok bool) { info, ok = o.Next(); return ok })
		kt.Equal(t, "value", info.Value, 7)

		h := kt.Hold(t, rt)
		for _, value := range []int{8, 9} {
			kt.Must(t, sigmask.Queue(os.Getpid(), rt, value))
			kt.AwaitPending(t, h, rt)
		}
		kt.Must(t, h.Release())
		info = noted(t, o, rt)
		kt.CheckSender(t, info, sigmask.OriginQueue, os.Getpid())
		kt.Equal(t, "value after Release", info.Value, 8)
	})
}

// orders returns each order in which n things can begin and end. A number stands for the
// beginning where it comes first, and then for the end.
func orders(n int) (all [][]int) {
	if n == 0 {
		return [][]int{nil}
	}
	for _, rest := range orders(n - 1) {
		for begin := range len(rest) + 1 {
			for end := begin; end <= len(rest); end++ {
				all = append(all, slices.Concat(rest[:begin], []int{n - 1}, rest[begin:end], []int{n - 1}, rest[end:]))
			}
		}
	}
	return all
}

func TestObserversAndHoldsBeginAndEndInEveryOrder(t *testing.T) {
	kt.NeedView(t)
	kt.IsolateHold(t, func() {
		// The signal that is sent, one with the default action, and one that is ignored.
		set := of(term, syscall.SIGTSTP, hup)
		signal.Ignore(hup)
		c, before := kt.Notify(term), kt.OwnView(t)
		for _, order := range orders(3) {
			var h *sigmask.Held
			observers := map[int]*sigmask.Observer{}
			for step, n := range order {
				begins := slices.Index(order, n) == step
				switch {
				case n == 0 && begins:
					h = kt.HoldSet(t, set)
				case n == 0:
					kt.Must(t, h.Release())
					h = nil
				case begins:
					observers[n] = observe(t, set)
				default:
					kt.Must(t, errors.Join(observers[n].Stop(), observers[n].Stop()))
				}
				if kt.RaiseHere(t, term); h != nil {
					tryTake(t, h, term)
				} else {
					kt.Receive(t, "SIGTERM", c)
				}
				for n, o := range observers {
					_, ok := o.Next()
					kt.Equal(t, fmt.Sprint("a note for ", n, " after ", order[:step+1]), ok, h == nil && slices.Contains(order[step+1:], n))
				}
			}
			after := kt.OwnView(t)
			kt.Equal(t, fmt.Sprint("caught after ", order), after.Caught, before.Caught)
			kt.Equal(t, fmt.Sprint("ignored after ", order), after.Ignored, before.Ignored)
		}
		kt.Equal(t, "signals that came twice", kt.Notified(c), 0)
	})
}

func TestNoSignalIsLostWhileObserversComeAndGo(t *testing.T) {
	kt.IsolateHold(t, func() {
		c := kt.Notify(term)
		stop := kt.Repeat(func() { kt.Must(t, observe(t, of(term, syscall.SIGTSTP)).Stop()) })
		for range kt.AtLeast(50) {
			kt.KillSelf(t, term)
			kt.Receive(t, "SIGTERM", c)
		}
		stop()
		kt.Equal(t, "signals that came twice", kt.Notified(c), 0)
	})
}

func TestAnObserverStartsNoGoroutineAndBlocksNothing(t *testing.T) {
	kt.IsolateHold(t, func() {
		runtime.LockOSThread()
		set := of(usr1, syscall.SIGTTIN)
		if linux {
			set = set.Union(of(harmlessRealtime(t)))
		}
		kt.Notify(syscall.SIGTTIN)
		before := runtime.NumGoroutine()
		o := observe(t, set)
		for sig := range set.All() {
			kt.RaiseHere(t, sig)
			kt.Equal(t, "the thread's mask", kt.OwnMask(t), empty)
			noted(t, o, sig)
		}
		kt.Equal(t, "goroutines", runtime.NumGoroutine(), before)
	})
}

func TestAnObserverLeavesABlockedSignalPending(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Inherit: kt.BlockAtStart(t, usr1)}.Run(t, func() {
		o := observe(t, of(usr1))
		kt.Send(t, usr1, 1)
		nothingNoted(t, o)
		kt.Must(t, o.Stop())
		info, err := kt.Pin(t).Wait(kt.Within(t, kt.Patience), of(usr1))
		kt.Must(t, err)
		kt.Equal(t, "signal", info.Signal, usr1)
	})
}

func TestObserveRefusesWhatHoldRefuses(t *testing.T) {
	kt.Isolate(t, func() {
		for n := 1; n <= kt.Highest; n++ {
			set := of(term).Union(kt.Numbered(n))
			if kt.Usable(set) != set {
				continue
			}
			h, want := sigmask.Hold(set)
			if want == nil {
				kt.Must(t, h.Release())
			}
			switch o, err := sigmask.Observe(set); {
			case want == nil:
				kt.Must(t, err)
				kt.Must(t, o.Stop())
			case errors.Is(want, errors.ErrUnsupported):
				kt.Fails(t, err, errors.ErrUnsupported, "Observe")
			default:
				kt.Fails(t, err, syscall.EINVAL, "Observe", sigmask.Name(syscall.Signal(n)))
			}
		}
	})
}

func TestOsSignalHasTheLastWordOverAnObserver(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		o := observe(t, of(term))
		c := make(chan os.Signal, 1)
		signal.Notify(c, term) // does not displace the handler
		hear(t, c, term)
		notedFromParent(t, o, term)

		signal.Ignore(term)
		kt.RaiseHere(t, term)
		nothingNoted(t, o)

		signal.Notify(c, term)
		again := observe(t, of(term))
		hear(t, c, term)
		notedFromParent(t, o, term)
		notedFromParent(t, again, term)

		signal.Ignore(term)
		kt.Must(t, errors.Join(o.Stop(), again.Stop()))
		kt.RaiseHere(t, term)

		signal.Notify(c, term)
		observe(t, of(term))
		kt.ReadyToDie()
		kt.Must(t, sigmask.RaiseDefault(term))
	})
}

func TestAnObserverCrossesTheEdgeOfABubble(t *testing.T) {
	kt.IsolateHold(t, func() {
		var o *sigmask.Observer
		use := func(t *testing.T) {
			h := kt.Hold(t, usr2)
			kt.RaiseHere(t, usr2)
			kt.RaiseHere(t, usr1)
			kt.Must(t, h.Release())
			noted(t, o, usr1)
			noted(t, o, usr2)
		}
		begin := func(t *testing.T) { o = observe(t, of(usr1, usr2)) }
		end := func(t *testing.T) { kt.Must(t, o.Stop()) }
		// Each bit says whether one step runs in a bubble of its own.
		for inBubble := 1<<3 - 1; inBubble >= 0; inBubble-- {
			for i, step := range []func(*testing.T){begin, use, end} {
				if inBubble>>i&1 == 1 {
					synctest.Test(t, step)
				} else {
					step(t)
				}
			}
		}
	})
}

func TestAFailedExecLeavesAnObserverObserving(t *testing.T) {
	withBadPrograms(t).Run(t, func() {
		set := of(hup, term, usr1, usr2)
		c, o := kt.Notify(hup, term, usr1, usr2), observe(t, set)
		for errno, fail := range failures(t, sigmask.ExecAttr{Blocked: of(term), Ignored: of(hup), Default: of(usr1)}) {
			hear(t, c, term)
			kt.Fails(t, fail(), errno)
			notedFromParent(t, o, term)
			for sig := range set.All() {
				hear(t, c, sig)
				notedFromParent(t, o, sig)
			}
		}
	})
}

func TestAnObserverMakesNoDifferenceToExec(t *testing.T) {
	blocked, ignored, pending := stateAfterExec(t, sigmask.ExecAttr{Blocked: of(usr1)}, func() {
		signal.Ignore(hup)
		observe(t, sigmask.Safe())
		kt.RaiseHere(t, usr1)
	})
	kt.Equal(t, "blocked", blocked, of(usr1))
	kt.Equal(t, "ignored", ignored, of(hup))
	kt.Equal(t, "pending", pending, empty)
}
