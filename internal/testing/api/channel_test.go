//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// tryTake takes a signal that must be there.
func tryTake(t *testing.T, h *sigmask.Held, want syscall.Signal) sigmask.Info {
	t.Helper()
	info, ok := h.TryWait()
	kt.Equal(t, "TryWait has a signal", ok, true)
	kt.Equal(t, "signal", info.Signal, want)
	return info
}

func nothingToTake(t *testing.T, h *sigmask.Held) {
	t.Helper()
	if info, ok := h.TryWait(); ok || info != (sigmask.Info{PID: -1, UID: -1}) {
		t.Fatalf("TryWait gives %v, %t", info, ok)
	}
}

func TestTryWaitNeverWaits(t *testing.T) {
	kt.IsolateHold(t, func() {
		h, other := kt.Hold(t, term), kt.Hold(t, usr1)
		nothingToTake(t, h)
		kt.RaiseHere(t, usr1)
		nothingToTake(t, h)
		tryTake(t, other, usr1)

		go h.Wait(t.Context())
		for range kt.Count(1000, 100) {
			nothingToTake(t, h)
		}
	})
}

func TestTryWaitTakesOneSignalWithItsSender(t *testing.T) {
	kt.NeedExactPending(t)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, term)
		kt.Send(t, term, 3)
		kt.CheckSender(t, tryTake(t, h, term), sigmask.OriginKill, os.Getppid())
		nothingToTake(t, h)
		kt.Equal(t, "pending", h.Pending(), empty)
		kt.Must(t, h.Release())
	})
}

func TestTryWaitSeesAKillThatHasReturned(t *testing.T) {
	kt.NeedExactPending(t)
	for name, load := range map[string]func(){"quiet": func() {}, "busy": kt.BeBusy} {
		kt.Run(t, name, func(t *testing.T) {
			kt.IsolateHold(t, func() {
				load()
				h := kt.Hold(t, term)
				// Of two threads, at least one is not the main thread.
				threads := []kt.ParkedThread{kt.NewThread(), kt.NewThread()}
				for round := range kt.AtLeast(50) {
					threads[round%2].Run(func() {
						kt.KillSelf(t, term)
						tryTake(t, h, term)
						nothingToTake(t, h)
					})
					if t.Failed() {
						t.Fatal("in round ", round)
					}
				}
			})
		})
	}
}

func TestTryWaitDrainsARealtimeQueue(t *testing.T) {
	kt.NeedExactPending(t)
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, rt)
		seen := make([]bool, kt.Backlog(50))
		kt.QueueSelf(t, rt, len(seen))
		for range seen {
			value := tryTake(t, h, rt).Value
			kt.Equal(t, "taken before", seen[value], false)
			seen[value] = true
		}
		nothingToTake(t, h)
	})
}

func TestTryWaitTakesNothingAfterRelease(t *testing.T) {
	kt.IsolateHold(t, func() {
		h, other := kt.Hold(t, term), kt.Hold(t, term)
		kt.RaiseHere(t, term)
		kt.Must(t, h.Release())
		nothingToTake(t, h)
		tryTake(t, other, term)
	})
}

// offer sends sig, and gives the channel of h the time to get ahead of its reader.
func offer(t *testing.T, h *sigmask.Held, sig syscall.Signal) {
	t.Helper()
	h.C()
	kt.KillSelf(t, sig)
	kt.AwaitPending(t, h, sig)
	time.Sleep(kt.Briefly)
}

func nothingToReceive(t *testing.T, h *sigmask.Held) {
	t.Helper()
	select {
	case info, open := <-h.C():
		t.Fatalf("the channel gives %v, %t", info, open)
	case <-time.After(kt.Briefly):
	}
}

func isClosed(t *testing.T, c <-chan sigmask.Info) {
	t.Helper()
	select {
	case info, open := <-c:
		if open {
			t.Fatalf("the channel gives %v", info)
		}
	default:
		t.Fatal("the channel is not closed")
	}
}

func TestCGivesEachSignalWithItsSender(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, term, hup)
		kt.Send(t, term, 1) // before there is a channel
		c := h.C()
		kt.Equal(t, "signal", kt.Receive(t, "SIGTERM", c).Signal, term)
		for range 20 {
			kt.Send(t, hup, 1)
			info := kt.Receive(t, "SIGHUP", c)
			kt.Equal(t, "signal", info.Signal, hup)
			kt.CheckSender(t, info, sigmask.OriginKill, os.Getppid())
		}
		nothingToReceive(t, h)
		kt.Must(t, h.Release())
	})
}

func TestCIsAlwaysTheSameChannel(t *testing.T) {
	kt.IsolateHold(t, func() {
		h, channels := kt.Hold(t, term), make(chan (<-chan sigmask.Info))
		for range 8 {
			go func() { channels <- h.C() }()
		}
		c := h.C()
		for range 8 {
			kt.Equal(t, "another goroutine's channel", <-channels, c)
		}
		kt.Must(t, h.Release())
		kt.Equal(t, "the channel after Release", h.C(), c)
	})
}

func TestASignalIsPendingUntilItIsReceived(t *testing.T) {
	for name, take := range map[string]func(t *testing.T, h, other *sigmask.Held){
		"the channel":            func(t *testing.T, h, _ *sigmask.Held) { kt.Receive(t, "SIGTERM", h.C()) },
		"Wait":                   func(t *testing.T, h, _ *sigmask.Held) { kt.Take(t, h, term) },
		"TryWait":                func(t *testing.T, h, _ *sigmask.Held) { tryTake(t, h, term) },
		"another hold's Wait":    func(t *testing.T, _, other *sigmask.Held) { kt.Take(t, other, term) },
		"another hold's TryWait": func(t *testing.T, _, other *sigmask.Held) { tryTake(t, other, term) },
		"another hold's channel": func(t *testing.T, _, other *sigmask.Held) { kt.Receive(t, "SIGTERM", other.C()) },
	} {
		kt.Run(t, "taken by "+name, func(t *testing.T) {
			kt.IsolateHold(t, func() {
				h, other := kt.Hold(t, term), kt.Hold(t, term)
				offer(t, h, term)
				kt.Equal(t, "pending", h.Pending(), of(term))
				kt.Equal(t, "pending in the other hold", other.Pending(), of(term))
				take(t, h, other)
				kt.Equal(t, "pending once it is taken", h.Pending(), empty)
				nothingToReceive(t, h)
				kt.Must(t, h.Release())
				kt.Must(t, other.Release())
			})
		})
	}
}

func TestASignalIsTakenAsSoonAsItIsReceived(t *testing.T) {
	kt.IsolateHold(t, func() {
		for round := range kt.AtLeast(100) {
			h := kt.Hold(t, term)
			kt.KillSelf(t, term)
			kt.Receive(t, "SIGTERM", h.C())
			switch round % 4 {
			case 0:
				kt.Equal(t, "pending", h.Pending(), empty)
			case 1:
				nothingToTake(t, h)
			case 2: // the next one must not merge with it
				kt.RaiseHere(t, term)
				kt.Receive(t, "a second SIGTERM", h.C())
			}
			kt.Must(t, h.Release())
		}
	})
}

func TestAStandardSignalThatIsNotReceivedIsPendingOnce(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, term)
		offer(t, h, term)
		kt.Send(t, term, 3)
		time.Sleep(kt.Briefly)
		h.Pending()
		kt.CheckSender(t, kt.Receive(t, "SIGTERM", h.C()), sigmask.OriginKill, os.Getpid())
		nothingToReceive(t, h)
	})
}

func TestCGivesTheLowestRealtimeSignalFirst(t *testing.T) {
	low, high := kt.Realtime(t, 1), kt.Realtime(t, 2)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, low, high)
		offer(t, h, high)
		offer(t, h, low)
		kt.Equal(t, "the first", kt.Receive(t, "a signal", h.C()).Signal, low)
		kt.Equal(t, "the second", kt.Receive(t, "a signal", h.C()).Signal, high)
	})
}

func TestSIGCONTDiscardsAStopSignalThatIsNotReceived(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, syscall.SIGTSTP)
		offer(t, h, syscall.SIGTSTP)
		kt.KillSelf(t, syscall.SIGCONT)
		kt.Eventually(t, "nothing is pending", func() bool { return h.Pending() == empty })
		nothingToReceive(t, h)
	})
}

func TestReleaseDiesOfASignalThatIsNotReceived(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		h := kt.Hold(t, term)
		offer(t, h, term)
		kt.ReadyToDie()
		t.Fatal("Release returned ", h.Release())
	})
}

func TestReleaseHandsOnASignalThatIsNotReceived(t *testing.T) {
	kt.IsolateHold(t, func() {
		c, h, other := kt.Notify(term), kt.Hold(t, term), kt.Hold(t, term)
		offer(t, h, term)
		kt.Must(t, h.Release())
		kt.Equal(t, "pending in the other hold", other.Pending(), of(term))
		kt.Equal(t, "signals for os/signal under the other hold", kt.Notified(c), 0)
		kt.Must(t, other.Release())
		kt.Equal(t, "signals for os/signal", kt.Notified(c), 1)
		isClosed(t, h.C())
	})
}

func TestReleaseClosesTheChannel(t *testing.T) {
	kt.IsolateHold(t, func() {
		h, ended := kt.Hold(t, term), make(chan struct{})
		go func() {
			for range h.C() {
			}
			close(ended)
		}()
		nothingToReceive(t, h)
		kt.Must(t, h.Release())
		isClosed(t, h.C())
		kt.Receive(t, "the reader's end", ended)
		kt.Must(t, h.Release())

		h = kt.Hold(t, term)
		kt.Must(t, h.Release())
		isClosed(t, h.C())
	})
}

func TestOverrunAccountsForEveryTick(t *testing.T) {
	needTimerOrigin(t)
	rt := kt.Realtime(t, 1)
	type taker func() sigmask.Info
	for name, c := range map[string]struct {
		blocked []os.Signal
		begin   func(*testing.T) taker
	}{
		"Wait": {nil, func(t *testing.T) taker {
			h := kt.Hold(t, rt)
			return func() sigmask.Info { return kt.Take(t, h, rt) }
		}},
		"the channel": {nil, func(t *testing.T) taker {
			c := kt.Hold(t, rt).C()
			return func() sigmask.Info { return kt.Receive(t, "a tick", c) }
		}},
		"a thread's Wait": {[]os.Signal{rt}, func(t *testing.T) taker {
			thread := kt.Pin(t)
			return func() sigmask.Info {
				info, err := thread.Wait(kt.Within(t, kt.Patience), of(rt))
				kt.Must(t, err)
				return info
			}
		}},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.NeedHold(t)
			kt.Child{Inherit: kt.BlockAtStart(t, c.blocked...)}.Run(t, func() {
				take, earliest := c.begin(t), time.Now()
				tick := kt.StartTicker(t, rt, 7, time.Millisecond)
				latest := time.Now()
				time.Sleep(50 * tick)
				// The count may lag for a while, but never makes up for ticks that are lost.
				for takes, ticks := 0, 0; ; takes++ {
					due := int(time.Since(latest) / tick)
					info := take()
					kt.Equal(t, "origin", info.Origin, sigmask.OriginTimer)
					kt.Equal(t, "value", info.Value, 7)
					ticks += 1 + info.Overrun
					if most := 1 + int(time.Since(earliest)/tick); ticks > most || takes == 2000 {
						t.Fatalf("%d ticks are accounted for, where %d to %d are due", ticks, due, most)
					} else if ticks >= due {
						return
					}
				}
			})
		})
	}
}

// On Linux the count shares its place with the sender's uid, which for root is 0 as well.
func TestOverrunIsZeroWithoutAPOSIXTimer(t *testing.T) {
	kt.IsolateHold(t, func() {
		if linux && os.Getuid() == 0 {
			if err := syscall.Setuid(65534); err != nil {
				kt.SkipInChild("cannot change the user: " + err.Error())
			}
		}
		h := kt.Hold(t, term, syscall.SIGALRM)
		kt.KillSelf(t, term)
		kt.Equal(t, "of kill", kt.Take(t, h, term).Overrun, 0)
		kt.StartIntervalTimer(t)
		kt.Equal(t, "of setitimer", kt.Take(t, h, syscall.SIGALRM).Overrun, 0)
	})
}
