//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"context"
	"go/version"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Holds and threads work in a sandbox, with no stall.

// A sandbox is a way to take rights from a process. Each system lists its own.
type sandbox struct {
	name  string
	child kt.Child
	enter func(*testing.T)
	// inexact is true where Pending and Release cannot see the other threads, and so
	// only wait a little for a signal on its way.
	inexact bool
	init    bool // the child is process 1
}

// inEachSandbox runs body in children that are kept off their main thread. They enter
// the sandbox before their first call of the library, or after a hold.
func inEachSandbox(t *testing.T, diesOf syscall.Signal, body func(*testing.T, sandbox)) {
	if len(sandboxes) == 0 {
		t.Skip("no sandbox is known here")
	}
	for _, box := range sandboxes {
		for _, when := range []string{"from the start", "after a hold"} {
			kt.Run(t, box.name+" "+when, func(t *testing.T) {
				child := box.child
				child.DiesOf = diesOf
				child.Setup = func(cmd *exec.Cmd) {
					keepMainThread(cmd)
					if box.child.Setup != nil {
						box.child.Setup(cmd)
					}
				}
				if box.init && diesOf != 0 && !kt.GVisor { // which does not shield pid 1
					child.DiesOf, child.Exits = 0, exitAsInit(diesOf)
				}
				child.Run(t, func() {
					if when == "after a hold" {
						h := kt.Hold(t, usr1)
						kt.KillSelf(t, usr1)
						kt.Take(t, h, usr1)
						kt.Must(t, h.Release())
					}
					box.enter(t)
					body(t, box)
				})
			})
		}
	}
}

// neverStalls repeats f so often that it would outlast [kt.Patience] if it took stall each
// time. That tells a wait which runs into its time limit from a machine that is slow.
func neverStalls(t *testing.T, stall time.Duration, f func()) {
	t.Helper()
	start := time.Now()
	for round := range kt.Patience / stall {
		if f(); time.Since(start) >= kt.Patience {
			t.Fatalf("%d rounds took %v", int(round)+1, time.Since(start))
		}
	}
}

// The longest that Release waits for a thread to take a signal, and to answer an interrupt.
const lookLimit, interruptLimit = time.Second, 100 * time.Millisecond

func TestAHoldWorksInASandbox(t *testing.T) {
	inEachSandbox(t, 0, func(t *testing.T, box sandbox) {
		c := kt.Notify(term)
		for _, set := range []sigmask.SigSet{of(term), sigmask.Safe()} {
			for range 20 {
				h := kt.HoldSet(t, set)
				kt.KillSelf(t, term)
				kt.Take(t, h, term)
				kt.Equal(t, "pending", h.Pending(), empty)
				kt.KillSelf(t, term)
				if box.inexact {
					kt.Eventually(t, "SIGTERM is pending", func() bool { return h.Pending() != empty })
				}
				kt.Equal(t, "pending", h.Pending(), of(term))
				kt.Equal(t, "signals for os/signal", len(c), 0)
				kt.Must(t, h.Release())
				kt.Receive(t, "SIGTERM", c)
			}
		}
	})
}

func TestReleaseDiesOfAFatalSignalInASandbox(t *testing.T) {
	inEachSandbox(t, term, func(t *testing.T, box sandbox) {
		h := kt.Hold(t, term)
		kt.KillSelf(t, term)
		if box.inexact {
			kt.Eventually(t, "SIGTERM is pending", func() bool { return h.Pending() != empty })
		}
		kt.ReadyToDie()
		t.Fatal("Release returned ", h.Release())
	})
}

func TestEachWayToTakeASignalWorksInASandbox(t *testing.T) {
	inEachSandbox(t, 0, func(t *testing.T, box sandbox) {
		h := kt.Hold(t, term)
		for range 20 {
			kt.KillSelf(t, term)
			if box.inexact {
				kt.AwaitPending(t, h, term)
			}
			info, _ := h.TryWait()
			kt.Equal(t, "from TryWait", info.Signal, term)
			kt.KillSelf(t, term)
			kt.Equal(t, "from the channel", kt.Receive(t, "SIGTERM", h.C()).Signal, term)
		}
		kt.Must(t, h.Release())

		ctx, stop := kt.NotifyContext(t, t.Context(), term)
		kt.KillSelf(t, term)
		kt.AwaitCause(t, ctx, term)
		stop()
	})
}

func TestAThreadWorksInASandbox(t *testing.T) {
	inEachSandbox(t, 0, func(t *testing.T, _ sandbox) {
		kt.Must(t, sigmask.Do(sigmask.Safe(), func() error { return nil }))
		thread := kt.Pin(t, usr1)
		kt.Elsewhere(func() { kt.Must(t, thread.Kill(usr1)) })
		pending, err := thread.Pending()
		kt.Must(t, err)
		kt.Equal(t, "pending", pending, of(usr1))
		info, err := thread.Wait(t.Context(), of(usr1))
		kt.Must(t, err)
		kt.Equal(t, "signal", info.Signal, usr1)

		_, err = thread.Wait(kt.Within(t, time.Millisecond), of(usr1))
		kt.Fails(t, err, context.DeadlineExceeded)
		for ctx := kt.Within(t, time.Millisecond); thread.Suspend(ctx, empty) == nil; {
		}
		kt.Must(t, thread.Unpin())
		kt.Fails(t, thread.Kill(usr1), syscall.ESRCH)
	})
}

func TestAMainThreadThatBlocksSIGPROFStallsNothingInASandbox(t *testing.T) {
	inEachSandbox(t, 0, func(t *testing.T, _ sandbox) {
		mainThread.Run(func() { kt.Pin(t, prof) })
		neverStalls(t, lookLimit, func() {
			h := kt.Hold(t, usr1)
			kt.KillSelf(t, usr1)
			kt.Take(t, h, usr1)
			kt.Equal(t, "pending", h.Pending(), empty)
			kt.Must(t, h.Release())
		})
	})
}

func TestRealtimeSignalsAreUnblockedInASandbox(t *testing.T) {
	rt := kt.Realtime(t, 1)
	inEachSandbox(t, 0, func(t *testing.T, _ sandbox) {
		h, other := kt.Hold(t, rt), kt.NewThread()
		other.Run(func() { kt.Meet(t, h, rt) })
		kt.Must(t, h.Release())
		kt.Eventually(t, "the thread is unblocked", func() (unblocked bool) {
			other.Run(func() { unblocked = !blocks(t, rt) })
			return unblocked
		})
	})
}

func TestAThreadThatBlocksSIGPROFAndMetASignalStallsNothingInASandbox(t *testing.T) {
	rt := kt.Realtime(t, 1)
	inEachSandbox(t, 0, func(t *testing.T, _ sandbox) {
		h := kt.Hold(t, rt)
		kt.NewThread().Run(func() {
			kt.Pin(t, prof)
			kt.Meet(t, h, rt)
		})
		kt.Must(t, h.Release()) // gives up on that thread, which never answers
		neverStalls(t, interruptLimit, func() {
			kt.Must(t, sigmask.Do(of(usr1), func() error { return nil }))
			h := kt.Hold(t, usr1)
			kt.Equal(t, "pending", h.Pending(), empty)
			kt.Must(t, h.Release())
		})
	})
}

// exitAsInit returns the code with which the runtime exits when the kernel spares
// process 1 from a fatal signal.
func exitAsInit(sig syscall.Signal) int {
	if version.Compare(runtime.Version(), "go1.27") < 0 {
		return 2
	}
	return 128 + int(sig)
}
