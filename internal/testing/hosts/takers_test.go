//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"runtime/pprof"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Every way of taking a signal gets the same ones, as soon.

// forEachTaker runs body in a child for each way to wait for the signals, both in a
// process that starts with them blocked and in one that does not. The only calls on the
// hold are those of take, since any other would look at the kernel on the taker's behalf.
func forEachTaker(t *testing.T, sigs []os.Signal, body func(t *testing.T, blocked bool, take func() syscall.Signal)) {
	for _, way := range []string{"Wait", "C"} {
		for _, blocked := range []bool{false, true} {
			kt.Run(t, fmt.Sprintf("%s blocked=%t", way, blocked), func(t *testing.T) {
				var child kt.Child
				if blocked {
					child.Inherit = kt.BlockAtStart(t, sigs...)
				}
				child.Run(t, func() {
					h, patience := kt.Hold(t, sigs...), kt.Within(t, kt.Patience)
					take := func() syscall.Signal {
						info, err := h.Wait(patience)
						kt.Must(t, err)
						return info.Signal
					}
					if way == "C" {
						c := h.C()
						take = func() syscall.Signal { return kt.Receive(t, "a signal on C", c).Signal }
					}
					body(t, blocked, take)
				})
			})
		}
	}
}

func TestATakerThatWasBusyGetsAllThatCameMeanwhile(t *testing.T) {
	low, high := kt.Realtime(t, 1), kt.Realtime(t, 2)
	forEachTaker(t, []os.Signal{low, high}, func(t *testing.T, _ bool, take func() syscall.Signal) {
		for _, sig := range []syscall.Signal{low, low, high} {
			kt.Send(t, sig, 1)
			time.Sleep(kt.Briefly) // the kernel's news of it goes stale
		}
		taken := make(map[syscall.Signal]int)
		for range 3 {
			taken[take()]++
		}
		kt.Equal(t, "instances of the lower signal", taken[low], 2)
	})
}

func TestABacklogThatNeverEndsShutsOutNoOtherSignal(t *testing.T) {
	low, high := kt.Realtime(t, 1), kt.Realtime(t, 2)
	forEachTaker(t, []os.Signal{low, high, usr1}, func(t *testing.T, blocked bool, take func() syscall.Signal) {
		kt.QueueSelf(t, low, 20)
		for _, other := range []syscall.Signal{usr1, high} {
			kt.Equal(t, "signal", take(), low)
			kt.QueueSelf(t, low, 1)
			kt.KillSelf(t, other)
			// Unless every thread blocks the signal, the one that has it may be slow to run.
			giveUp := time.Now().Add(kt.Patience)
			for passed := 0; take() != other; passed++ {
				if blocked && passed > 2*1024 || time.Now().After(giveUp) {
					t.Fatalf("%s has been passed over %d times", sigmask.Name(other), passed)
				}
				kt.QueueSelf(t, low, 1)
			}
		}
	})
}

// Promptness is counted in the pollers' calls, each of which could have passed it on.
func TestPollersOfAnotherHoldDoNotDelayAWaitingReceiver(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Isolate(t, func() {
		h, other := kt.Hold(t, term), kt.Hold(t, usr1)
		var polls atomic.Int64
		for range 16 {
			defer kt.Repeat(func() { other.TryWait(); polls.Add(1) })()
		}
		c, received := h.C(), make(chan sigmask.Info, 1)
		for round := range kt.Count(20, 5) {
			go relay(c, received)
			kt.Eventually(t, "the receiver waits", func() bool { return kt.Goroutines("[chan receive", "hosts.relay(") == 1 })
			kt.KillSelf(t, term)
			if h.Pending() != empty {
				enough := polls.Load() + 64
				kt.Eventually(t, "the pollers have had their turns", func() bool { return polls.Load() > enough })
				kt.Equal(t, fmt.Sprint("pending in round ", round), h.Pending(), empty)
			}
			kt.Equal(t, "signal", kt.Receive(t, "SIGTERM", received).Signal, term)
		}
	})
}

func relay(from <-chan sigmask.Info, to chan<- sigmask.Info) { to <- <-from }

func TestOneSignalEndsEveryContext(t *testing.T) {
	// Each context's parent, by its place in the list. The first is the background.
	for name, parents := range map[string][]int{
		"two side by side": {0, 0}, "three side by side": {0, 0, 0},
		"two nested": {0, 1}, "three nested": {0, 1, 2}, "a tree": {0, 1, 1, 0},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				for range 20 {
					contexts, stops := []context.Context{context.Background()}, []context.CancelFunc{}
					for _, parent := range parents {
						ctx, stop := kt.NotifyContext(t, contexts[parent], term)
						contexts, stops = append(contexts, ctx), append(stops, stop)
					}
					kt.Send(t, term, 1)
					for _, ctx := range contexts[1:] {
						kt.CheckSender(t, kt.AwaitCause(t, ctx, term), sigmask.OriginKill, os.Getppid())
					}
					for _, stop := range stops {
						stop() // would be fatal if the signal were still pending
					}
				}
			})
		})
	}
}

// The runtime counts a wait in /sync/mutex/wait/total, and in the mutex profile, by the
// state that a dump of the goroutines shows.
func TestAnIdleTakerWaitsForNoMutex(t *testing.T) {
	busy := regexp.MustCompile(`(?m)^goroutine \d+ \[(runnable|sync\.(RW)?Mutex).*`)
	for _, waiters := range []int{1, 3} {
		kt.Run(t, fmt.Sprint(waiters, " in Wait"), func(t *testing.T) {
			kt.Isolate(t, func() {
				h := kt.Hold(t, term)
				if waiters > 1 {
					h.C()
					kt.NotifyContext(t, context.Background(), hup)
				}
				for range waiters {
					go h.Wait(t.Context())
				}
				kt.Eventually(t, "all wait, and none for a mutex", func() bool {
					var dump strings.Builder
					pprof.Lookup("goroutine").WriteTo(&dump, 2)
					return strings.Count(dump.String(), "sigmask.(*Held).Wait(") == waiters && !busy.MatchString(dump.String())
				})
			})
		})
	}
}
