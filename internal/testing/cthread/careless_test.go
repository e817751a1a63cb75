//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

import (
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// forEachKindOfSignal runs f in a child with a signal that the handler merges, one that it
// may block, and one that it always blocks.
func forEachKindOfSignal(t *testing.T, f func(*testing.T, syscall.Signal)) {
	needTrueSigaction(t)
	for name, sig := range map[string]syscall.Signal{"SIGINT": syscall.SIGINT, "SIGTTIN": syscall.SIGTTIN, "realtime": 0} {
		kt.Run(t, name, func(t *testing.T) {
			if sig == 0 {
				sig = kt.Realtime(t, 1)
			}
			kt.Isolate(t, func() {
				runtime.LockOSThread()
				f(t, sig)
			})
		})
	}
}

// takeFromSelfOrNobody takes a signal that this process has sent.
func takeFromSelfOrNobody(t *testing.T, h *sigmask.Held, sig syscall.Signal) {
	t.Helper()
	if info := kt.Take(t, h, sig); info.PID != os.Getpid() {
		kt.Equal(t, "a signal with no sender", info, sigmask.Info{Signal: sig, PID: -1, UID: -1})
	}
}

func TestAHoldOutlastsASaveAndRestoreWithSignal(t *testing.T) {
	forEachKindOfSignal(t, func(t *testing.T, sig syscall.Signal) {
		h := kt.Hold(t, sig)
		SaveAndRestoreWithSignal(sig)
		kt.Equal(t, "pthread_kill", RaiseInC(sig, 1), 0)
		takeFromSelfOrNobody(t, h, sig)
		kt.Must(t, h.Release())
		kt.Equal(t, "the thread's mask", kt.OwnMask(t), sigmask.SigSet{})
	})
}

// Without SA_ONSTACK, the kernel can overrun a goroutine's stack.
func TestTheFlagsThatSignalDropsArePutRight(t *testing.T) {
	forEachKindOfSignal(t, func(t *testing.T, sig syscall.Signal) {
		h := kt.Hold(t, sig)
		want, err := kernel.ActionOf(sig)
		kt.Must(t, err)
		SaveAndRestoreWithSignal(sig)
		kt.Equal(t, "pthread_kill", RaiseInC(sig, 1), 0)
		kt.Take(t, h, sig)
		kt.Must(t, kt.Hold(t, sig).Release()) // for a kernel that fills in the siginfo anyway
		got, err := kernel.ActionOf(sig)
		kt.Must(t, err)
		got.Handler = want.Handler // the entry points take turns
		kt.Equal(t, "the action", got, want)
	})
}

func TestAHandlerMayChainToAHoldsWithAnyArguments(t *testing.T) {
	for name, careless := range map[string]Careless{
		"null": PassNull, "wild": PassWild, "a null context": PassNullContext, "junk": PassJunk,
	} {
		kt.Run(t, name, func(t *testing.T) {
			forEachKindOfSignal(t, func(t *testing.T, sig syscall.Signal) {
				h := kt.Hold(t, sig)
				kt.Must(t, careless.Install(sig))
				for range 3 {
					kt.RaiseHere(t, sig)
					takeFromSelfOrNobody(t, h, sig)
				}
				kt.Equal(t, "pending", h.Pending(), sigmask.SigSet{})
				kt.Equal(t, "the caller's frame was written to", JunkChanged(), false)
			})
		})
	}
}

func TestALongChainOfHandlersAndHoldsEnds(t *testing.T) {
	needTrueSigaction(t)
	kt.Isolate(t, func() {
		const limit = 64
		c := kt.Notify(usr1)
		for link := range Link(limit) {
			h := kt.Hold(t, usr1)
			kt.Must(t, link.Install(usr1))
			kt.Must(t, h.Release())
		}
		_, err := sigmask.Hold(sigmask.Of(usr1))
		kt.Fails(t, err, syscall.ENOSPC, "64 different handlers of SIGUSR1")
		kt.RaiseHere(t, usr1)
		kt.Equal(t, "calls of the C handlers", LinkCalls(), limit)
		kt.Equal(t, "signals for os/signal", kt.Notified(c), 1)
	})
}

func TestHandlersThatChangeBetweenHoldsHaveNoLimit(t *testing.T) {
	needTrueSigaction(t)
	kt.Isolate(t, func() {
		for link := range Links {
			kt.Must(t, link.Install(usr1))
			h := kt.Hold(t, usr1)
			kt.RaiseHere(t, usr1)
			kt.Must(t, h.Release())
			kt.Equal(t, "calls of the C handlers", LinkCalls(), int(link)+1)
			kt.Must(t, link.Uninstall(usr1))
		}
	})
}

func TestTheHandlerWritesNothingInAForkedChild(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGCONT, syscall.SIGWINCH} {
		kt.Run(t, sigmask.Name(sig), func(t *testing.T) {
			kt.Isolate(t, func() {
				file, err := os.CreateTemp("", "sigmask")
				kt.Must(t, err)
				kt.Must(t, os.Remove(file.Name()))
				go kt.Hold(t, syscall.SIGTSTP, syscall.SIGWINCH).Wait(t.Context())
				kt.Eventually(t, "the waiter sleeps", func() bool { return kt.Goroutines("handler.Sleep") > 0 })
				pid, err := ForkAndReuseDescriptors(file.Fd(), sig)
				kt.Must(t, err)
				kt.Equal(t, "the child", kt.Fate(t, pid, 0), "exit 0")
				stat, err := file.Stat()
				kt.Must(t, err)
				kt.Equal(t, "bytes in the child's file", stat.Size(), 0)
			})
		})
	}
}
