//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"os/signal"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Whoever saves a hold's handler may put it back at any time, and a fork copies it. For a
// signal that is not held it does what the action that it replaced would have done.

func saveAction(t *testing.T, sig syscall.Signal) (saved action) {
	t.Helper()
	kt.Equal(t, "sigaction", sigaction(sig, nil, &saved), 0)
	return saved
}

func restoreAction(t *testing.T, sig syscall.Signal, saved action) {
	t.Helper()
	kt.Equal(t, "sigaction", sigaction(sig, &saved, nil), 0)
}

func setDefault(t *testing.T, sig syscall.Signal) { restoreAction(t, sig, action{}) }

// afterASavedHandlerIsBack runs f as a subtest for each way in which a hold's handler can
// come to be the action of a signal that is not held.
func afterASavedHandlerIsBack(t *testing.T, f func(t *testing.T, putBack func(syscall.Signal))) {
	putBack := func(t *testing.T, sig syscall.Signal) {
		h := kt.Hold(t, sig)
		saved := saveAction(t, sig)
		kt.Must(t, h.Release())
		restoreAction(t, sig, saved)
	}
	for name, way := range map[string]func(*testing.T, syscall.Signal){
		"at once": putBack,
		"and held again": func(t *testing.T, sig syscall.Signal) {
			putBack(t, sig)
			h := kt.Hold(t, sig)
			kt.KillSelf(t, sig)
			kt.Take(t, h, sig)
			kt.Must(t, h.Release())
		},
		"many times": func(t *testing.T, sig syscall.Signal) {
			for range 300 {
				putBack(t, sig)
			}
		},
		"after other holds": func(t *testing.T, sig syscall.Signal) {
			h := kt.Hold(t, sig)
			saved := saveAction(t, sig)
			kt.Must(t, h.Release())
			for range 300 {
				kt.Must(t, kt.Hold(t, sig, usr2).Release())
			}
			kt.Hold(t, usr2)
			restoreAction(t, sig, saved)
		},
	} {
		kt.Run(t, name, func(t *testing.T) { f(t, func(sig syscall.Signal) { way(t, sig) }) })
	}
}

func TestASavedHandlerForwardsToTheRuntime(t *testing.T) {
	afterASavedHandlerIsBack(t, func(t *testing.T, putBack func(syscall.Signal)) {
		kt.Child{DiesOf: term}.Run(t, func() {
			c := kt.Notify(term)
			putBack(term)
			kt.KillSelf(t, term)
			kt.Receive(t, "SIGTERM", c)
			signal.Stop(c)
			kt.DieOf(t, term)
		})
	})
}

func TestASavedHandlerDiesByDefault(t *testing.T) {
	afterASavedHandlerIsBack(t, func(t *testing.T, putBack func(syscall.Signal)) {
		kt.Child{DiesOf: usr1}.Run(t, func() {
			setDefault(t, usr1)
			putBack(usr1)
			kt.DieOf(t, usr1)
		})
	})
}

func TestASavedHandlerOfARealtimeSignalDiesByDefault(t *testing.T) {
	rt := kt.Realtime(t, 1)
	afterASavedHandlerIsBack(t, func(t *testing.T, putBack func(syscall.Signal)) {
		kt.Child{DiesOf: rt}.Run(t, func() {
			setDefault(t, rt)
			putBack(rt)
			kt.DieOf(t, rt)
		})
	})
}

func TestASavedHandlerStopsByDefault(t *testing.T) {
	if openbsd {
		t.Skip("here a stop signal goes to the process, so a thread cannot tell when its action has run")
	}
	afterASavedHandlerIsBack(t, func(t *testing.T, putBack func(syscall.Signal)) {
		asJob(t, nil, []string{"stopped by SIGTSTP", "stopped by SIGTSTP", "exit 0"}, func() {
			putBack(tstp)
			kt.RaiseHere(t, tstp)
			kt.RaiseHere(t, tstp)
			h := kt.Hold(t, tstp)
			kt.RaiseHere(t, tstp)
			kt.Take(t, h, tstp)
			kt.Must(t, h.Release())
		})
	})
}

func TestASavedHandlerIgnoresWhatWasIgnored(t *testing.T) {
	afterASavedHandlerIsBack(t, func(t *testing.T, putBack func(syscall.Signal)) {
		kt.Isolate(t, func() {
			signal.Ignore(term)
			setDefault(t, syscall.SIGWINCH)
			for _, sig := range []syscall.Signal{term, syscall.SIGWINCH} {
				putBack(sig)
				kt.RaiseHere(t, sig)
				kt.RaiseHere(t, sig)
				h := kt.Hold(t, sig)
				kt.Equal(t, "pending in the next hold", h.Pending(), empty)
				kt.RaiseHere(t, sig)
				kt.Take(t, h, sig)
				kt.Must(t, h.Release())
			}
		})
	})
}

func TestAHoldOutlastsASaveAndRestore(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		h := kt.Hold(t, term)
		saved := saveAction(t, term)
		setDefault(t, term)
		restoreAction(t, term, saved)
		kt.KillSelf(t, term)
		kt.Take(t, h, term)
		kt.Must(t, h.Release())
		kt.DieOf(t, term)
	})
}

// fateOfWorker tells what sig does to a child that is forked now.
func fateOfWorker(t *testing.T, sig syscall.Signal, flags uintptr) string {
	t.Helper()
	pid, errno := forkWorker(sig, chld, flags)
	kt.Equal(t, "fork", errno, 0)
	fate := kt.Fate(t, pid, 0)
	if strings.HasPrefix(fate, "stopped") {
		kt.Must(t, syscall.Kill(pid, cont))
		fate += ", then " + kt.Fate(t, pid, 0)
	}
	return fate
}

func needFork(t *testing.T) {
	t.Helper()
	if kt.Emulator != "" {
		t.Skip("qemu-user can deadlock in the fork of a process with threads")
	}
}

func TestAForkedChildIsNotHeld(t *testing.T) {
	needFork(t)
	kt.Isolate(t, func() {
		setDefault(t, usr1)
		setDefault(t, syscall.SIGWINCH)
		signal.Ignore(hup)
		fates := map[syscall.Signal]string{
			term:             "killed by SIGTERM", // by the runtime's handler
			usr1:             "killed by SIGUSR1",
			tstp:             "stopped by SIGTSTP, then exit 0",
			hup:              "exit 0",
			syscall.SIGWINCH: "exit 0",
		}
		if hasRealtime {
			rt := kt.Realtime(t, 1)
			setDefault(t, rt)
			fates[rt] = "killed by " + sigmask.Name(rt)
		}
		for sig, want := range fates {
			kt.Equal(t, "without a hold", fateOfWorker(t, sig, 0), want)
			h := kt.Hold(t, sig)
			kt.Equal(t, "during a hold of "+sigmask.Name(sig), fateOfWorker(t, sig, 0), want)
			kt.Equal(t, "pending in the parent", h.Pending(), empty)
			kt.Must(t, h.Release())
		}
	})
}
