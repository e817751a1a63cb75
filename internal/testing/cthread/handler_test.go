//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const term, usr1, prof = syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGPROF

// needTrueSigaction skips a test in which C code must get to see a hold's handler.
func needTrueSigaction(t *testing.T) {
	t.Helper()
	if runtime.GOOS == "freebsd" {
		t.Skip("libthr reports the action that it installed last, not the kernel's")
	}
}

// leaveHandlerBehind has C code put back a hold's handler after the hold has ended.
func leaveHandlerBehind(t *testing.T, sig syscall.Signal) {
	h := kt.Hold(t, sig)
	restore, err := Save(sig)
	kt.Must(t, err)
	kt.Must(t, h.Release())
	kt.Must(t, restore())
}

func TestAHandlerThatChainsToAHoldsReachesTheRuntime(t *testing.T) {
	for name, then := range map[string]func(*testing.T){
		"after Release": func(*testing.T) {},
		"after another hold": func(t *testing.T) {
			h := kt.Hold(t, term)
			kt.RaiseHere(t, term)
			kt.Take(t, h, term)
			kt.Must(t, h.Release())
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: term}.Run(t, func() {
				c, h := kt.Notify(term), kt.Hold(t, term)
				kt.Must(t, Handler{Chains: true}.Install(term))
				kt.Must(t, h.Release())
				then(t)
				kt.RaiseHere(t, term)
				kt.Equal(t, "calls of the C handler", Calls(term), 1)
				kt.Equal(t, "signals for os/signal", kt.Notified(c), 1)
				signal.Stop(c)
				kt.DieOf(t, term)
			})
		})
	}
}

func TestAHandlerThatChainsToAHoldsKeepsTheHold(t *testing.T) {
	needTrueSigaction(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		h := kt.Hold(t, term)
		kt.Must(t, Handler{Chains: true}.Install(term))
		kt.RaiseHere(t, term)
		kt.Equal(t, "calls of the C handler", Calls(term), 1)
		kt.Equal(t, "pending", h.Pending(), sigmask.Of(term))
		kt.ReadyToDie()
		t.Fatal("Release returned ", h.Release())
	})
}

func TestAHandlerThatIsRemovedAfterReleaseLeavesTheRuntimes(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		h := kt.Hold(t, term)
		kt.Must(t, Handler{}.Install(term))
		kt.Must(t, h.Release())
		kt.RaiseHere(t, term)
		kt.Equal(t, "calls of the C handler", Calls(term), 1)
		kt.Must(t, Uninstall(term))
		kt.DieOf(t, term)
	})
}

func TestReleaseHandsASignalToACHandler(t *testing.T) {
	for name, handler := range map[string]Handler{"with siginfo": {}, "plain": {Plain: true}} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				kt.Must(t, handler.Install(usr1))
				h := kt.Hold(t, usr1)
				kt.RaiseHere(t, usr1)
				kt.Equal(t, "calls during the hold", Calls(usr1), 0)
				kt.Must(t, h.Release())
				kt.Equal(t, "calls after Release", Calls(usr1), 1)
				leaveHandlerBehind(t, usr1)
				kt.RaiseHere(t, usr1)
				kt.Equal(t, "calls through a saved handler", Calls(usr1), 2)
			})
		})
	}
}

func TestASavedHandlerKeepsTheMaskOfACHandler(t *testing.T) {
	kt.Isolate(t, func() {
		kt.Must(t, Handler{AlsoBlocking: syscall.SIGWINCH}.Install(usr1))
		leaveHandlerBehind(t, usr1)
		kt.RaiseHere(t, usr1)
		kt.Equal(t, "calls", Calls(usr1), 1)
		kt.Equal(t, "the handler's sa_mask was in force", HandlerBlocked(syscall.SIGWINCH), true)
	})
}

func TestAHandlerForOneSignalRunsOnce(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("macOS does not report SA_RESETHAND")
	}
	for name, first := range map[string]func(*testing.T){
		"at Release": func(t *testing.T) {
			h := kt.Hold(t, usr1)
			kt.RaiseHere(t, usr1)
			kt.Take(t, h, usr1)
			kt.RaiseHere(t, usr1)
			kt.Must(t, h.Release())
		},
		"through a saved handler": func(t *testing.T) {
			leaveHandlerBehind(t, usr1)
			kt.RaiseHere(t, usr1)
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: usr1}.Run(t, func() {
				kt.Must(t, Handler{Once: true}.Install(usr1))
				first(t)
				kt.Equal(t, "calls", Calls(usr1), 1)
				kt.DieOf(t, usr1)
			})
		})
	}
}

func TestHoldsComeAndGoOverManyDifferentActions(t *testing.T) {
	kt.Isolate(t, func() {
		for n := 1; n < 32; n++ {
			kt.Must(t, Handler{Plain: n%2 == 0, AlsoBlocking: syscall.Signal(n)}.Install(usr1))
			h := kt.Hold(t, usr1)
			kt.RaiseHere(t, usr1)
			kt.Equal(t, "calls during the hold", Calls(usr1), n-1)
			kt.Must(t, h.Release())
			kt.Equal(t, "calls after Release", Calls(usr1), n)
		}
	})
}

func TestAHoldOutlastsASaveAndRestoreInC(t *testing.T) {
	needTrueSigaction(t)
	kt.Isolate(t, func() {
		h := kt.Hold(t, term)
		kt.Must(t, Handler{}.Install(term))
		kt.Must(t, Uninstall(term))
		kt.RaiseHere(t, term)
		kt.Take(t, h, term)
	})
}

func TestTheHandlerLeavesErrnoAlone(t *testing.T) {
	kt.Isolate(t, func() {
		h := kt.Hold(t, usr1)
		kt.Equal(t, "errno", RaiseAndWatchErrno(usr1, kt.Count(100_000, 10_000)), 0)
		kt.Take(t, h, usr1)
	})
}

func TestACProfilerGetsOnlyItsOwnSignals(t *testing.T) {
	for name, use := range map[string]func(*testing.T){
		"Wait times out": func(t *testing.T) {
			thread := kt.Pin(t, usr1)
			_, err := thread.Wait(kt.Within(t, time.Millisecond), sigmask.Of(usr1))
			kt.Fails(t, err, context.DeadlineExceeded)
			kt.Must(t, thread.Unpin())
		},
		"Suspend times out": func(t *testing.T) {
			thread := kt.Pin(t)
			for ctx := kt.Within(t, time.Millisecond); thread.Suspend(ctx, sigmask.SigSet{}) == nil; {
			}
			kt.Must(t, thread.Unpin())
		},
		"Release with a signal on its way": func(t *testing.T) {
			h := kt.Hold(t, usr1)
			kt.KillSelf(t, usr1)
			h.Pending()
			kt.Take(t, h, usr1)
			kt.Must(t, h.Release())
		},
		"Release of a realtime signal":                      func(t *testing.T) { releaseBeside(t) },
		"Release of a realtime signal with SIGPROF blocked": func(t *testing.T) { releaseBeside(t, prof) },
	} {
		kt.Run(t, name, func(t *testing.T) {
			if strings.Contains(name, "realtime") {
				kt.Realtime(t, 1)
			}
			kt.Isolate(t, func() {
				kt.Must(t, Handler{}.Install(prof))
				for range 10 {
					use(t)
				}
				kt.Equal(t, "calls of the profiler's handler", Calls(prof), 0)
				kt.RaiseHere(t, prof)
				kt.Equal(t, "calls for a signal of its own", Calls(prof), 1)
			})
		})
	}
}

// releaseBeside releases a realtime signal that another thread has met, and then has that
// thread unblock what it had blocked.
func releaseBeside(t *testing.T, blocked ...os.Signal) {
	rt := kt.Realtime(t, 1)
	h, other := kt.Hold(t, rt), kt.NewThread()
	defer close(other)
	var pinned *sigmask.Thread
	other.Run(func() {
		pinned = kt.Pin(t, blocked...)
		kt.Meet(t, h, rt)
	})
	kt.Must(t, h.Release())
	other.Run(func() { kt.Must(t, pinned.Unpin()) })
}
