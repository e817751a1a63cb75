//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

// Package leaks tests that a program's own tests, if they use go.uber.org/goleak, find
// no goroutine of the library.
package leaks

import (
	"context"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const term, usr1 = syscall.SIGTERM, syscall.SIGUSR1

func TestMain(m *testing.M) { kt.Main(m, nil) }

// leavesNothing runs each use in a process of its own, three times over.
func leavesNothing(t *testing.T, uses map[string]func(*testing.T)) {
	for name, use := range uses {
		kt.Run(t, name, func(t *testing.T) {
			if strings.Contains(name, "realtime") {
				kt.Realtime(t, 1)
			}
			kt.Isolate(t, func() {
				for range 3 {
					use(t)
					goleak.VerifyNone(t)
				}
			})
		})
	}
}

// meetElsewhere has another thread, which blocks the given signals, get a held realtime
// signal. That thread ends after Release.
func meetElsewhere(t *testing.T, blocked ...os.Signal) {
	rt := kt.Realtime(t, 1)
	h, other := kt.Hold(t, rt), kt.NewThread()
	defer close(other)
	other.Run(func() {
		kt.Pin(t, blocked...)
		kt.Meet(t, h, rt)
	})
	kt.Must(t, h.Release())
}

func TestAHoldLeavesNoGoroutine(t *testing.T) {
	leavesNothing(t, map[string]func(*testing.T){
		"with no signal": func(t *testing.T) { kt.Must(t, kt.Hold(t, term).Release()) },
		"of Safe":        func(t *testing.T) { kt.Must(t, kt.HoldSet(t, sigmask.Safe()).Release()) },
		"with a signal that is taken": func(t *testing.T) {
			h := kt.Hold(t, term)
			kt.Send(t, term, 1)
			kt.Take(t, h, term)
			kt.Must(t, h.Release())
		},
		"with a signal that is handed on": func(t *testing.T) {
			h := kt.Hold(t, usr1)
			kt.KillSelf(t, usr1)
			kt.Must(t, h.Release())
		},
		"with a Wait that times out": func(t *testing.T) {
			h := kt.Hold(t, term)
			_, err := h.Wait(kt.Within(t, time.Millisecond))
			kt.Fails(t, err, context.DeadlineExceeded)
			kt.Must(t, h.Release())
		},
		"with a Wait that Release ends": func(t *testing.T) {
			h := kt.Hold(t, term)
			time.AfterFunc(time.Millisecond, func() { h.Release() })
			_, err := h.Wait(context.Background())
			kt.Fails(t, err, os.ErrClosed)
		},
		"with a realtime signal":                     func(t *testing.T) { meetElsewhere(t) },
		"with a realtime signal and SIGPROF blocked": func(t *testing.T) { meetElsewhere(t, syscall.SIGPROF) },
	})
}

func TestASectionLeavesNoGoroutine(t *testing.T) {
	leavesNothing(t, map[string]func(*testing.T){
		"with no signal": func(t *testing.T) { kt.Protect(t, sigmask.Safe(), func() {}) },
		"with a signal that another has waited for": func(t *testing.T) {
			running := kt.OpenSection(t, sigmask.Of(usr1))
			kt.RaiseHere(t, usr1)
			late := kt.AskForSection(t, sigmask.Of(usr1))
			time.Sleep(kt.Briefly)
			running.End()
			late.End()
		},
		"that is still open": func(t *testing.T) {
			kt.Protect(t, sigmask.Of(term), func() { goleak.VerifyNone(t) })
		},
	})
}

func TestAChannelAContextAndAFailedExecLeaveNoGoroutine(t *testing.T) {
	leavesNothing(t, map[string]func(*testing.T){
		"a channel that is read": func(t *testing.T) {
			h := kt.Hold(t, term)
			kt.KillSelf(t, term)
			kt.Receive(t, "SIGTERM", h.C())
			kt.Must(t, h.Release())
		},
		"a channel that is not read": func(t *testing.T) {
			h := kt.Hold(t, usr1)
			h.C()
			kt.KillSelf(t, usr1)
			kt.AwaitPending(t, h, usr1)
			kt.Must(t, h.Release())
		},
		"a channel of a released hold": func(t *testing.T) {
			h := kt.Hold(t, term)
			kt.Must(t, h.Release())
			h.C()
		},
		"a context that is stopped": func(t *testing.T) {
			_, stop := kt.NotifyContext(t, t.Context(), term)
			stop()
		},
		"a context that a signal ends": func(t *testing.T) {
			ctx, stop := kt.NotifyContext(t, t.Context(), term)
			kt.KillSelf(t, term)
			kt.AwaitCause(t, ctx, term)
			stop()
		},
		"a failed Exec": func(t *testing.T) {
			attr := sigmask.ExecAttr{Blocked: sigmask.Of(usr1), Ignored: sigmask.Of(term)}
			kt.Fails(t, sigmask.Exec("/no/such/program", nil, nil, attr), syscall.ENOENT)
		},
	})
}

func TestAThreadLeavesNoGoroutine(t *testing.T) {
	leavesNothing(t, map[string]func(*testing.T){
		"Do": func(t *testing.T) { kt.Must(t, sigmask.Do(sigmask.Safe(), func() error { return nil })) },
		"Wait and Suspend": func(t *testing.T) {
			thread := kt.Pin(t, usr1)
			_, err := thread.Wait(kt.Within(t, time.Millisecond), sigmask.Of(usr1))
			kt.Fails(t, err, context.DeadlineExceeded)
			for ctx := kt.Within(t, time.Millisecond); thread.Suspend(ctx, sigmask.SigSet{}) == nil; {
			}
			kt.Must(t, thread.Kill(usr1))
			_, err = thread.Wait(t.Context(), sigmask.Of(usr1))
			kt.Must(t, err)
			kt.Must(t, thread.Unpin())
		},
	})
}

// Users copy this name into their tests, so it is kept for good.
const forker = "github.com/go-sigmask/sigmask.forkChildren"

func TestStartLeavesOnlyTheGoroutineThatForks(t *testing.T) {
	kt.Isolate(t, func() {
		for range 3 {
			kt.ChildState(t, kt.StartWith(sigmask.Child{Blocked: sigmask.Of(usr1), Default: sigmask.Full()}))
			goleak.VerifyNone(t, goleak.IgnoreTopFunction(forker))
		}
		if err := goleak.Find(); err == nil || strings.Count(err.Error(), forker+" on top of the stack") != 1 {
			t.Fatalf("without the option, goleak should find %s once, but says: %v", forker, err)
		}
	})
}

func TestAnObserverHasNoGoroutine(t *testing.T) {
	leavesNothing(t, map[string]func(*testing.T){
		"that is never stopped": func(t *testing.T) {
			o, err := sigmask.Observe(sigmask.Safe())
			kt.Must(t, err)
			h := kt.HoldSet(t, sigmask.Safe())
			h.C()
			kt.RaiseHere(t, usr1)
			kt.Must(t, h.Release())
			_, noted := o.Next(usr1)
			kt.Equal(t, "the signal is noted", noted, true)
		},
	})
}
