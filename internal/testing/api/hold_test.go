//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The rules of a hold, against the running kernel.

var plainStart = (*exec.Cmd).Start

func TestHoldIsSupportedWhereTheManualSays(t *testing.T) {
	kt.Isolate(t, func() {
		if _, err := sigmask.Hold(of(term)); kt.CanHold {
			kt.Must(t, err)
		} else {
			kt.Fails(t, err, errors.ErrUnsupported)
		}
	})
}

func TestHoldKeepsEverySafeSignal(t *testing.T) {
	ignoreAll := func() {
		for sig := range sigmask.Safe().All() {
			signal.Ignore(sig)
		}
	}
	for name, c := range map[string]struct{ inherit, before func() }{
		"plain":                {nil, func() {}},
		"ignored":              {nil, ignoreAll},
		"inherited as ignored": {ignoreAll, func() {}},
		"inherited as blocked": {func() { kt.Pin(t).Block(kt.Usable(sigmask.Safe())) }, func() {}},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.NeedHold(t)
			kt.Child{Inherit: c.inherit}.Run(t, func() {
				c.before()
				h, err := sigmask.Hold(sigmask.Safe())
				kt.Must(t, err)
				for sig := range kt.Usable(sigmask.Safe()).All() {
					// Once for a waiter that comes late, once for one that is parked.
					kt.Send(t, sig, 1)
					kt.AwaitPending(t, h, sig)
					kt.Equal(t, "pending", h.Pending(), of(sig))
					kt.Take(t, h, sig)
					var sender sync.WaitGroup
					sender.Go(func() { kt.Send(t, sig, 1) })
					kt.Take(t, h, sig)
					sender.Wait()
				}
				kt.Must(t, h.Release())
			})
		})
	}
}

func TestHeldSignalsReachOsSignalOnlyAtRelease(t *testing.T) {
	kt.IsolateHold(t, func() {
		before := kt.Notify(term, syscall.SIGTSTP)
		h := kt.Hold(t, term, hup, syscall.SIGTSTP)
		during := kt.Notify(hup)
		for _, sig := range []syscall.Signal{term, hup, syscall.SIGTSTP} {
			kt.Send(t, sig, 1)
			kt.AwaitPending(t, h, sig)
		}
		kt.Equal(t, "notified during the hold", kt.Notified(before)+kt.Notified(during), 0)
		kt.Must(t, h.Release())
		kt.Receive(t, "a signal", before)
		kt.Receive(t, "another", before)
		kt.Equal(t, "to the later channel", kt.Notified(during), 1)
		kt.Must(t, h.Release())
		kt.Equal(t, "after a second Release", kt.Notified(before)+kt.Notified(during), 0)
	})
}

// With the signals blocked on every thread, no handler announces them.
func TestAParkedWaiterGetsWhatOthersFetch(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Inherit: kt.BlockAtStart(t, usr1, usr2)}.Run(t, func() {
		runtime.GOMAXPROCS(1) // so that this goroutine gets to the kernel first
		one, both := kt.Hold(t, usr2), kt.Hold(t, usr1, usr2)
		for range kt.Count(200, 20) {
			taken := make(chan error)
			go func() { _, err := one.Wait(context.Background()); taken <- err }()
			runtime.Gosched()
			kt.Must(t, errors.Join(syscall.Kill(os.Getpid(), usr1), syscall.Kill(os.Getpid(), usr2)))
			kt.Take(t, both, usr1)
			kt.Must(t, kt.Receive(t, "the parked waiter", taken))
		}
	})
}

func TestHoldRefusesUnsafeSetsWhole(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		kt.Must(t, kt.Hold(t, syscall.SIGKILL, syscall.SIGSTOP, usr1).Release())
		for sig := range sigmask.Full().Union(kt.Numbered(kt.Private...)).Minus(sigmask.Safe()).Minus(kt.Unblockable()).All() {
			_, err := sigmask.Hold(of(term, sig))
			kt.Fails(t, err, syscall.EINVAL, "Hold", sigmask.Name(sig))
		}
		kt.ReadyToDie()
		kt.RaiseHere(t, term)
	})
}

func TestHeldWaitEndsWithContextOrRelease(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, usr1)
		ctx := kt.Within(t, kt.Briefly)
		_, err := h.Wait(ctx)
		kt.Fails(t, err, context.DeadlineExceeded, "Wait", "SIGUSR1")
		kt.RaiseHere(t, usr1)
		info, err := h.Wait(ctx)
		kt.Fails(t, err, context.DeadlineExceeded)
		kt.Equal(t, "the pid that goes with an error", info.PID, -1)
		kt.Take(t, h, usr1)

		ended := make(chan error)
		go func() { _, err := h.Wait(context.Background()); ended <- err }()
		runtime.Gosched()
		kt.Must(t, h.Release())
		kt.Fails(t, kt.Receive(t, "the waiter", ended), os.ErrClosed, "released")
		_, err = new(sigmask.Held).Wait(context.Background())
		kt.Fails(t, err, os.ErrClosed)
	})
}

func TestAStandardSignalIsPendingOnce(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, hup, term)
		for range 1000 {
			kt.RaiseHere(t, hup)
		}
		kt.RaiseHere(t, term)
		kt.Take(t, h, hup)
		kt.RaiseHere(t, hup) // a storm goes on, and it is SIGTERM's turn all the same
		kt.Take(t, h, term)
		kt.Take(t, h, hup)
		kt.Equal(t, "pending", h.Pending(), empty)
	})
}

func TestOverlappingHolds(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		first, second := kt.Hold(t, term, usr1), kt.Hold(t, term, usr2)
		kt.RaiseHere(t, usr1)
		kt.RaiseHere(t, term)
		kt.Equal(t, "pending for the first", first.Pending(), of(term, usr1))
		kt.Take(t, second, term)
		kt.Equal(t, "pending for the first", first.Pending(), of(usr1))
		kt.RaiseHere(t, term)
		kt.Must(t, errors.Join(first.Release(), first.Release()))
		kt.Equal(t, "pending for the released", first.Pending(), empty)
		kt.Equal(t, "pending for the second", second.Pending(), of(term))
		kt.ReadyToDie()
		second.Release()
		syscall.Exit(1)
	})
}

func TestReleaseDiesOfAFatalSignal(t *testing.T) {
	fatal := []syscall.Signal{term, hup, syscall.SIGINT}
	if kt.RTMin != 0 {
		fatal = append(fatal, syscall.Signal(kt.RTMin)) // Go has no handler for it
	}
	for _, sig := range fatal {
		for _, blocked := range []sigmask.SigSet{empty, of(sig)} {
			kt.Run(t, fmt.Sprintf("%s blocked=%d", sigmask.Name(sig), blocked.Len()), func(t *testing.T) {
				kt.NeedHold(t)
				kt.Child{DiesOf: sig}.Run(t, func() {
					h := kt.Hold(t, sig)
					kt.Send(t, sig, 1)
					kt.AwaitPending(t, h, sig)
					kt.ReadyToDie()
					sigmask.Do(blocked, func() error { h.Release(); syscall.Exit(1); return nil })
				})
			})
		}
	}
}

func TestReleaseStopsForAStopSignal(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, syscall.SIGTSTP)
		kt.Send(t, syscall.SIGTSTP, 1)
		kt.AwaitPending(t, h, syscall.SIGTSTP)
		kt.ExpectStop(syscall.SIGTSTP)
		kt.Must(t, h.Release())
		kt.AwaitSender(t)

		// But not for one that SIGCONT has followed. Nobody would continue us.
		h = kt.Hold(t, syscall.SIGTSTP, syscall.SIGCONT)
		for _, sig := range []syscall.Signal{syscall.SIGTSTP, syscall.SIGCONT} {
			kt.RaiseHere(t, sig)
			kt.AwaitPending(t, h, sig)
		}
		kt.Must(t, h.Release())
	})
}

func TestReleaseLeavesWhatAThreadBlocksForItself(t *testing.T) {
	kt.IsolateHold(t, func() {
		thread := kt.Pin(t, term)
		kt.Must(t, thread.Kill(term))
		kt.Must(t, kt.Hold(t, term).Release())
		pending, _ := thread.Pending()
		kt.Equal(t, "pending for the thread", pending, of(term))
	})
}

func TestReleaseKeepsPendingWhatEveryThreadBlocks(t *testing.T) {
	kt.NeedHold(t)
	if macOS {
		t.Skip("macOS keeps such a signal with the first thread, and shows a thread only its own")
	}
	kt.Child{Inherit: kt.BlockAtStart(t, usr1, usr2)}.Run(t, func() {
		h := kt.Hold(t, usr1, usr2)
		kt.Send(t, usr1, 1)
		kt.Send(t, usr2, 1)
		kt.Take(t, h, usr1)
		kt.Must(t, h.Release())
		pending, _ := kt.Pin(t).Pending()
		kt.Equal(t, "pending", pending, of(usr2))
	})
}

func TestOsSignalCallsDuringAHold(t *testing.T) {
	nohup := func() { signal.Ignore(hup) }
	for name, c := range map[string]struct {
		inherit  func()
		before   func(chan os.Signal)
		during   func(chan os.Signal)
		after    func(chan os.Signal)
		dies     bool
		notified int
		ignored  bool
	}{
		"Notify":                  {during: notifyHup, notified: 1},
		"Stop":                    {before: notifyHup, during: stopNotify, dies: true},
		"Reset":                   {before: notifyHup, during: func(chan os.Signal) { signal.Reset(hup) }, dies: true},
		"Ignore":                  {during: func(chan os.Signal) { nohup() }, ignored: true},
		"nohup":                   {inherit: nohup, ignored: true},
		"nohup Notify":            {inherit: nohup, during: notifyHup, notified: 1},
		"nohup Notify Stop":       {inherit: nohup, during: func(c chan os.Signal) { notifyHup(c); stopNotify(c) }, ignored: true},
		"nohup Notify later Stop": {inherit: nohup, during: notifyHup, after: stopNotify},
		"nohup Stop":              {inherit: nohup, before: notifyHup, during: stopNotify},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.NeedHold(t)
			child := kt.Child{Inherit: c.inherit}
			if c.dies {
				child.DiesOf = hup
			}
			child.Run(t, func() {
				ch := make(chan os.Signal, 2)
				call := func(f func(chan os.Signal)) {
					if f != nil {
						f(ch)
					}
				}
				call(c.before)
				h := kt.Hold(t, hup)
				call(c.during)
				kt.Must(t, h.Release())
				call(c.after)
				kt.ReadyToDie()
				kt.RaiseHere(t, hup)
				kt.Equal(t, "notified", kt.Notified(ch), c.notified)
				kt.Equal(t, "signal.Ignored", signal.Ignored(hup), c.ignored)
				kt.Equal(t, "kept by a stale handler", kt.Hold(t, hup).Pending(), empty)
			})
		})
	}
}

func TestStopDuringAHoldUnderNohupLosesNothing(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Inherit: func() { signal.Ignore(hup) }}.Run(t, func() {
		c, h := kt.Notify(hup), kt.Hold(t, hup)
		signal.Stop(c)
		kt.RaiseHere(t, hup)
		kt.Equal(t, "pending", h.Pending(), of(hup))
	})
}

func notifyHup(c chan os.Signal)  { signal.Notify(c, hup) }
func stopNotify(c chan os.Signal) { signal.Stop(c) }

func TestNotifyDuringAHoldOfASignalWithNoGoHandler(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, syscall.SIGTSTP)
		c := kt.Notify(syscall.SIGTSTP)
		again := kt.Hold(t, syscall.SIGTSTP) // takes it back from os/signal
		kt.RaiseHere(t, syscall.SIGTSTP)
		kt.Take(t, h, syscall.SIGTSTP)
		kt.Must(t, errors.Join(h.Release(), again.Release()))
		kt.Equal(t, "notified", kt.Notified(c), 0)
		kt.RaiseHere(t, syscall.SIGTSTP)
		kt.Receive(t, "SIGTSTP", c)
	})
}

func TestHoldSurvivesABrokenStdout(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: syscall.SIGPIPE}.Run(t, func() {
		h := kt.Hold(t, syscall.SIGPIPE)
		kt.BreakStdout(t)
		_, err := fmt.Println("to nobody")
		kt.Fails(t, err, syscall.EPIPE)
		kt.Take(t, h, syscall.SIGPIPE)
		kt.Must(t, h.Release())
		kt.ReadyToDie()
		fmt.Println("to nobody")
	})
}

func TestHoldOfAnIgnoredSIGCHLDLeavesNoZombie(t *testing.T) {
	kt.IsolateHold(t, func() {
		signal.Ignore(syscall.SIGCHLD)
		h, cmd := kt.Hold(t, syscall.SIGCHLD), kt.Self(t, "exit7")
		kt.Must(t, cmd.Start())
		kt.Take(t, h, syscall.SIGCHLD)
		kt.Must(t, h.Release())
		_, err := syscall.Wait4(cmd.Process.Pid, nil, syscall.WNOHANG, nil)
		kt.Fails(t, err, syscall.ECHILD)
	})
}

func TestAfterAHoldTheProcessIsAsBefore(t *testing.T) {
	kt.NeedView(t)
	kt.IsolateHold(t, func() {
		signal.Ignore(usr2)
		before := kt.OwnView(t)
		round := func() {
			h, err := sigmask.Hold(sigmask.Safe())
			kt.Must(t, err)
			for _, sig := range []syscall.Signal{term, usr2, syscall.SIGTTOU, syscall.Signal(kt.RTMin + 1)} {
				kt.Send(t, sig, 1)
				kt.Take(t, h, sig)
			}
			kt.Must(t, h.Release())
		}
		round()
		goroutines, descriptors := runtime.NumGoroutine(), kt.Descriptors()
		for range 20 {
			round()
		}
		after := kt.OwnView(t)
		kt.Equal(t, "caught", after.Caught, before.Caught)
		kt.Equal(t, "ignored", after.Ignored, before.Ignored)
		kt.NoThreadBlocks(t, sigmask.Full())
		kt.Equal(t, "descriptors", kt.Descriptors(), descriptors)
		kt.Eventually(t, "no goroutine is added", func() bool { return runtime.NumGoroutine() <= goroutines })
	})
}

func TestAChildStartedDuringAHoldBlocksNothing(t *testing.T) {
	kt.IsolateHold(t, func() {
		h, err := sigmask.Hold(sigmask.Safe())
		kt.Must(t, err)
		runtime.LockOSThread()
		kt.RaiseHere(t, usr1)
		mask, _ := kt.ChildState(t, plainStart)
		kt.Equal(t, "the child's mask", mask, empty)
		kt.Take(t, h, usr1)
	})
}

func TestHoldWithoutDescriptorsChangesNothing(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: 64, Max: 64}))
		var spare []int
		for fd, err := syscall.Dup(0); err == nil; fd, err = syscall.Dup(0) {
			spare = append(spare, fd)
		}
		c := kt.Notify(usr1)
		for failures := 0; ; failures++ {
			open := kt.Descriptors()
			h, err := sigmask.Hold(of(term, usr1))
			if err == nil {
				kt.Equal(t, "Hold failed at first", failures > 0, true)
				kt.RaiseHere(t, term)
				kt.ReadyToDie()
				t.Fatal(h.Release())
			}
			kt.Fails(t, err, syscall.EMFILE, "Hold", "descriptors")
			kt.Equal(t, "descriptors", kt.Descriptors(), open)
			kt.RaiseHere(t, usr1)
			kt.Equal(t, "notified", kt.Notified(c), 1)
			kt.Must(t, syscall.Close(spare[failures]))
		}
	})
}

func TestWaitersNeedNoThreads(t *testing.T) {
	kt.IsolateHold(t, func() {
		waiters := kt.Count(5000, 1000)
		h, ctx := kt.Hold(t, usr1), kt.Within(t, kt.Patience)
		results := make(chan error)
		var started sync.WaitGroup
		started.Add(waiters)
		for range waiters {
			go func() {
				started.Done()
				_, err := h.Wait(ctx)
				results <- err
			}()
		}
		started.Wait()
		const sent = 100
		for range sent {
			kt.Send(t, usr1, 1)
			kt.Must(t, <-results)
		}
		if threads := kt.Threads(); threads > 20+2*runtime.GOMAXPROCS(0) {
			t.Fatalf("%d threads for %d waiters", threads, waiters)
		}
		kt.Must(t, h.Release())
		for range waiters - sent {
			kt.Fails(t, <-results, os.ErrClosed)
		}
	})
}

func TestImportingCostsNothing(t *testing.T) {
	kt.NeedView(t)
	kt.IsolateHold(t, func() {
		traces := make([]byte, 1<<20)
		kt.Equal(t, "a goroutine of the library", bytes.Contains(traces[:runtime.Stack(traces, true)], []byte("created by github.com/go-sigmask")), false)
		kt.Equal(t, "SIGTSTP is caught", kt.OwnView(t).Caught.Has(syscall.SIGTSTP), false)
		// Only the first hold opens descriptors, so none was open before it.
		before := kt.Descriptors()
		kt.Hold(t, term)
		want := 4
		if linux {
			want = 7
		}
		kt.Equal(t, "descriptors that the first hold opens", kt.Descriptors()-before, want)
	})
}
