//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"os"
	"os/signal"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/proc"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A hold does what a real mask would.

func TestTheLowestRealtimeSignalGoesFirst(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Realtime(t, 0)
	kt.Isolate(t, func() {
		var set sigmask.SigSet
		for n := 1; n <= 7; n++ {
			kt.Must(t, set.Add(kt.Realtime(t, n)))
		}
		h := kt.HoldSet(t, set)
		// In the later rounds the threads block the signals, and the kernel keeps them.
		for range 20 {
			for n := 7; n >= 1; n-- {
				kt.QueueSelf(t, kt.Realtime(t, n), 2)
			}
			for sig := range set.All() {
				kt.Take(t, h, sig)
				kt.Take(t, h, sig)
			}
		}
	})
}

func TestKillsBeforeOneWaitAreOneSignal(t *testing.T) {
	kt.NeedExactPending(t)
	for name, load := range map[string]func(){"quiet": func() {}, "busy": kt.BeBusy} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{Setup: keepMainThread}.Run(t, func() {
				load()
				h, barrier := kt.Hold(t, usr1), kt.Hold(t, usr2)
				for round := range kt.AtLeast(50) {
					kt.KillSelf(t, usr1)
					if round%2 == 0 {
						// Wait then has one at hand while the next is on its way.
						kt.Equal(t, "pending", h.Pending(), of(usr1))
					}
					kt.KillSelf(t, usr1)
					kt.KillSelf(t, usr1)
					kt.Take(t, h, usr1)
					// A thread takes this only once its handler is through with any SIGUSR1. So
					// none stalls into the next round, and Pending has nothing left to wait for.
					for _, id := range proc.Threads() {
						kt.SignalThread(t, int(id), usr2)
						kt.Take(t, barrier, usr2)
					}
					if pending := h.Pending(); pending != empty {
						t.Fatalf("round %d: %v is pending again", round, pending)
					}
				}
			})
		})
	}
}

func TestSIGCONTDiscardsAPendingStopSignal(t *testing.T) {
	kt.NeedExactPending(t)
	for _, stop := range []syscall.Signal{tstp, ttin, ttou} {
		for name, c := range map[string]struct {
			held, after sigmask.SigSet
			before      func()
		}{
			"alone":                {of(stop), empty, func() {}},
			"with SIGCONT":         {of(stop, cont), of(cont), func() {}},
			"with SIGCONT ignored": {of(stop), empty, func() { signal.Ignore(cont) }},
			"with SIGCONT caught":  {of(stop), empty, func() { kt.Notify(cont) }},
		} {
			kt.Run(t, sigmask.Name(stop)+" "+name, func(t *testing.T) {
				asJob(t, nil, []string{"exit 0"}, func() {
					c.before()
					h := kt.HoldSet(t, c.held)
					kt.KillSelf(t, stop)
					kt.Equal(t, "pending", h.Pending(), of(stop))
					kt.KillSelf(t, cont)
					kt.Must(t, h.Release())

					h = kt.HoldSet(t, c.held)
					kt.KillSelf(t, stop)
					kt.Equal(t, "pending", h.Pending(), of(stop))
					kt.KillSelf(t, cont)
					kt.Equal(t, "pending after SIGCONT", h.Pending(), c.after)
				})
			})
		}
	}
}

func TestAStopSignalAfterSIGCONTStopsAtRelease(t *testing.T) {
	kt.NeedExactPending(t)
	asJob(t, nil, []string{"stopped by SIGTSTP", "exit 0"}, func() {
		h := kt.Hold(t, tstp)
		kt.KillSelf(t, cont)
		h.Pending()
		kt.KillSelf(t, tstp)
		kt.Must(t, h.Release())
	})
}

func TestAStopSignalDiscardsAPendingSIGCONT(t *testing.T) {
	kt.NeedExactPending(t)
	for _, stop := range []syscall.Signal{tstp, ttin, ttou} {
		kt.Run(t, sigmask.Name(stop), func(t *testing.T) {
			kt.Isolate(t, func() {
				h := kt.Hold(t, stop, cont)
				kt.KillSelf(t, cont)
				kt.Equal(t, "pending", h.Pending(), of(cont))
				kt.KillSelf(t, stop)
				kt.Equal(t, "pending after the stop signal", h.Pending(), of(stop))
			})
		})
	}
}

// No handler sees the later one, which stays in the kernel's queue.
func TestASignalThatEveryThreadBlocksDiscardsItsOpposite(t *testing.T) {
	kt.NeedExactPending(t)
	for name, c := range map[string]struct {
		first, blocked syscall.Signal
		held           sigmask.SigSet
	}{
		"SIGTSTP":           {cont, tstp, of(tstp, cont)},
		"SIGCONT":           {tstp, cont, of(tstp, cont)},
		"SIGCONT, not held": {tstp, cont, of(tstp)},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{Inherit: kt.BlockAtStart(t, c.blocked)}.Run(t, func() {
				h := kt.HoldSet(t, c.held)
				kt.KillSelf(t, c.first)
				kt.Equal(t, "pending", h.Pending(), of(c.first))
				kt.KillSelf(t, c.blocked)
				kt.Equal(t, "pending after its opposite", h.Pending(), c.held.Minus(of(c.first)))
				kt.KillSelf(t, c.first)
				kt.Equal(t, "pending after the first has come again", h.Pending(), of(c.first))
			})
		})
	}
}

func TestWatchingForSIGCONTTakesNothingFromOsSignal(t *testing.T) {
	kt.Isolate(t, func() {
		c := kt.Notify(cont)
		h := kt.Hold(t, tstp)
		kt.KillSelf(t, cont)
		kt.Receive(t, "SIGCONT during a hold of SIGTSTP", c)
		kt.Must(t, h.Release())
		kt.KillSelf(t, cont)
		kt.Receive(t, "SIGCONT after it", c)
	})
}

func TestAHoldOfAStopSignalLeavesSIGCONTAsItWas(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		kt.Must(t, kt.Hold(t, tstp).Release())
		kt.Equal(t, "caught", kt.OwnView(t).Caught.Intersect(of(tstp, cont)), empty)
	})
}

func TestARealtimeSignalThatIsPassedOverGetsATurn(t *testing.T) {
	kt.NeedExactPending(t)
	low, high := kt.Realtime(t, 1), kt.Realtime(t, 2)
	kt.Isolate(t, func() {
		h := kt.Hold(t, low, high)
		kt.QueueSelf(t, high, 1)
		kt.QueueSelf(t, low, 1)
		for range 1024 {
			kt.QueueSelf(t, low, 1)
			kt.Take(t, h, low)
		}
		kt.Take(t, h, high)
		kt.Take(t, h, low)
	})
}

// The kernel discards a pending signal when it is given a default action that is to ignore.
// A hold of a stop signal, too, has its handler in front of SIGCONT.
func TestABlockedSIGCONTStaysPendingWhenItsActionIsPutBack(t *testing.T) {
	if !linux {
		t.Skip("the BSDs discard a blocked signal that has no handler and is ignored by default")
	}
	for name, begin := range map[string]func(*testing.T) (end func() error){
		"a hold of SIGCONT": func(t *testing.T) func() error { return kt.Hold(t, cont).Release },
		"a hold of SIGTSTP": func(t *testing.T) func() error { return kt.Hold(t, tstp).Release },
		"an observer": func(t *testing.T) func() error {
			o, err := sigmask.Observe(of(cont))
			kt.Must(t, err)
			return o.Stop
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{Inherit: kt.BlockAtStart(t, cont)}.Run(t, func() {
				end := begin(t)
				kt.Send(t, cont, 1)
				kt.Must(t, end())
				info, ok := kt.Hold(t, cont).TryWait()
				kt.Equal(t, "SIGCONT is pending", ok, true)
				kt.CheckSender(t, info, sigmask.OriginKill, os.Getppid())
			})
		})
	}
}
