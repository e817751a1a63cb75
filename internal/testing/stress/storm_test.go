//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Holds under floods and races. The kernel's queue is shared by all of a user's
// processes, so only one of the tests that fill it runs in parallel.

func termStorm(t *testing.T, h *sigmask.Held) {
	defer kt.Turmoil(t)()
	kt.Send(t, term, kt.Count(20000, 2000))
	kt.AwaitPending(t, h, term)
}

func TestStormOfSIGTERM(t *testing.T) {
	t.Parallel()
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		h := kt.Hold(t, term, usr1)
		termStorm(t, h)
		kt.Send(t, usr1, 1)
		kt.AwaitPending(t, h, usr1)
		kt.ReadyToDie()
		h.Release()
		syscall.Exit(1)
	})
}

// drain takes n signals, checks that they carry each of the values 0 to n-1, and
// returns those in the order they came. It calls each, if not nil, before every Wait.
func drain(t *testing.T, h *sigmask.Held, n int, each func(taken int)) []int {
	t.Helper()
	values, seen := make([]int, n), make([]bool, n)
	ctx, cancel := context.WithTimeout(context.Background(), 2*kt.Patience)
	defer cancel()
	for i := range values {
		if each != nil {
			each(i)
		}
		info, err := h.Wait(ctx)
		if err != nil || info.Origin != sigmask.OriginQueue || seen[info.Value] {
			t.Fatalf("signal %d of %d is %v, or came twice; error %v", i, n, info, err)
		}
		values[i], seen[info.Value] = info.Value, true
	}
	kt.AwaitSender(t)
	kt.Equal(t, "left over", h.Pending(), empty)
	return values
}

// checkOrder counts as out of place the fewest values that would have to move for all
// to be in order. A hold allows one for each thread that meets the signal.
func checkOrder(t *testing.T, values []int, most int) {
	t.Helper()
	var inOrder []int // the least last value of an ascending run of each length
	for _, v := range values {
		if i, _ := slices.BinarySearch(inOrder, v); i == len(inOrder) {
			inOrder = append(inOrder, v)
		} else {
			inOrder[i] = v
		}
	}
	out := len(values) - len(inOrder)
	kt.Report(fmt.Sprintf("%d of %d out of place", out, len(values)))
	if out > most {
		t.Fatalf("%d of %d are out of place; at most %d may be", out, len(values), most)
	}
}

func floodSize() int { return kt.Count(200000, 10000) }

// checkFlood takes a whole flood. Spread over it, so many threads end, and others are born.
func checkFlood(t *testing.T, h *sigmask.Held, births int) {
	t.Helper()
	var ending sync.WaitGroup
	ended := 0
	values := drain(t, h, floodSize(), func(taken int) {
		if ended*floodSize() < taken*births {
			ended++
			ending.Go(runtime.LockOSThread)
		}
	})
	ending.Wait()
	checkOrder(t, values, ended+kt.Threads())
}

func TestFloodOfRealtimeSignals(t *testing.T) {
	rt := kt.Realtime(t, 1)
	for _, late := range []bool{false, true} {
		for _, churn := range []bool{false, true} {
			kt.Run(t, fmt.Sprintf("late=%t churn=%t", late, churn), func(t *testing.T) {
				kt.IsolateHold(t, func() {
					h, births := kt.Hold(t, rt), 0
					if late {
						kt.LimitQueue(t, 200)
					}
					if churn {
						births = kt.Count(280, 20) // enough for the library to prune its table of threads
					}
					kt.StartQueueing(rt, floodSize())
					if late {
						kt.AwaitFull(t)
					}
					checkFlood(t, h, births)
					kt.Must(t, h.Release())
					kt.NoThreadBlocks(t, of(rt))
				})
			})
		}
	}
}

func TestMemoryStaysFlatInAFlood(t *testing.T) {
	t.Parallel()
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		runtime.GOMAXPROCS(2) // the stacks of each new thread would count as growth
		h, ctx, tenth := kt.Hold(t, rt), context.Background(), kt.Count(20_000, 5000)
		kt.LimitQueue(t, uint64(kt.Count(1500, 500))) // leaves room for the tests beside it
		kt.StartQueueing(rt, 10*tenth)
		kt.AwaitFull(t)
		before := kt.MemoryInUse()
		for range 10 {
			for range tenth {
				_, err := h.Wait(ctx)
				kt.Must(t, err)
			}
			if growth := kt.MemoryInUse() - before; growth > 512<<10 {
				t.Fatalf("memory has grown by %d bytes", growth)
			}
		}
	})
}

// raceHolds has many goroutines hold, wait, give up and release while queued
// signals pour in under one lasting hold. Each must be taken exactly once.
func raceHolds(t *testing.T, rt syscall.Signal, n int) {
	lasting := kt.Hold(t, rt)
	taken := make([]atomic.Int32, n)
	var total atomic.Int32
	kt.StartQueueing(rt, n)
	patience, cancel := context.WithTimeout(context.Background(), 2*kt.Patience)
	defer cancel()
	var racers sync.WaitGroup
	for i := range 8 {
		racers.Go(func() {
			for int(total.Load()) < n && patience.Err() == nil {
				h, _ := sigmask.Hold(of(rt, usr1))
				ctx, cancel := context.WithCancel(patience)
				if i%2 == 0 {
					go cancel()
				} else {
					go h.Release()
				}
				for info, err := h.Wait(ctx); err == nil; info, err = h.Wait(ctx) {
					taken[info.Value].Add(1)
					total.Add(1)
				}
				cancel()
				sigmask.Do(of(usr2), h.Release)
			}
		})
	}
	racers.Wait()
	for value := range taken {
		kt.Equal(t, "times taken", taken[value].Load(), 1)
	}
	kt.AwaitSender(t)
	kt.Equal(t, "left over", lasting.Pending(), empty)
	kt.Must(t, lasting.Release())
	kt.NoThreadBlocks(t, of(rt, usr2))
}

func TestRacingWaitsTakeEachSignalOnce(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() { raceHolds(t, rt, kt.Count(50000, 2000)) })
}

// raceRelease sends one signal at a time while holds on it come and go. Each must
// reach either a waiter or os/signal, and only one of them.
func raceRelease(t *testing.T, sig syscall.Signal, n int) {
	c, waited := kt.Notify(sig), make(chan os.Signal, 16)
	var stops []func() int
	for range 3 {
		stops = append(stops, kt.Repeat(func() {
			h, _ := sigmask.Hold(of(sig))
			ctx, cancel := context.WithCancel(context.Background())
			go cancel()
			if info, err := h.Wait(ctx); err == nil {
				waited <- info.Signal
			}
			sigmask.Do(of(usr2), h.Release)
			runtime.Gosched()
		}))
	}
	patience, cancel := context.WithTimeout(context.Background(), 2*kt.Patience)
	defer cancel()
	byWaiter := 0
	for i := range n {
		kt.Send(t, sig, 1)
		select {
		case <-c:
		case <-waited:
			byWaiter++
		case <-patience.Done():
			t.Fatalf("signal %d is lost", i)
		}
	}
	for _, stop := range stops {
		stop()
	}
	kt.Equal(t, "taken twice", len(waited)+kt.Notified(c), 0)
	kt.Report(fmt.Sprintf("%d of %d went to a waiter", byWaiter, n))
	signal.Stop(c)
	kt.NoThreadBlocks(t, of(sig, usr2))
}

func TestSignalsRacingWithReleaseAreNotLost(t *testing.T) {
	sigs := []syscall.Signal{term}
	if linux { // elsewhere os/signal cannot have a realtime signal
		sigs = append(sigs, syscall.Signal(kt.RTMin+1))
	}
	for _, sig := range sigs {
		kt.Run(t, sigmask.Name(sig), func(t *testing.T) {
			kt.IsolateHold(t, func() { raceRelease(t, sig, kt.Count(1000, 100)) })
		})
	}
}

func TestReleaseRacingWithForksLeaksNoMask(t *testing.T) {
	t.Parallel()
	rt := kt.Realtime(t, 1)
	kt.NeedView(t)
	kt.IsolateHold(t, func() {
		ids := make(chan int)
		for range 3 {
			go func() {
				runtime.LockOSThread()
				for ids <- kt.ThreadID(); ; {
					syscall.ForkExec("/no/such/program", nil, nil)
				}
			}()
		}
		forkers := []int{<-ids, <-ids, <-ids}
		for range kt.AtLeast(10) {
			h := kt.Hold(t, rt)
			for _, id := range forkers {
				kt.SignalThread(t, id, rt)
				kt.Take(t, h, rt)
			}
			kt.Must(t, h.Release())
		}
		for _, id := range forkers {
			kt.Eventually(t, "the bit is gone", func() bool { return kt.OwnView(t).Threads[id].Blocked == empty })
		}
	})
}

func TestMasksStayExactWhileRealtimeHoldsComeAndGo(t *testing.T) {
	if !linux {
		t.Skip("only on Linux does a Go program survive a realtime signal between two holds")
	}
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		var wrong atomic.Int32
		check := func(set sigmask.SigSet) func() {
			return func() {
				thread, _ := sigmask.Pin()
				defer thread.Unpin()
				for range 20 {
					old, _ := thread.Block(set)
					if inside, _ := thread.SetMask(old); old != empty || inside != set {
						wrong.Add(1)
					}
				}
			}
		}
		stops := []func() int{kt.Repeat(check(of(usr1))), kt.Repeat(check(of(rt)))}
		for range kt.Count(300, 20) {
			h := kt.Hold(t, rt)
			for range 8 {
				kt.Must(t, sigmask.Queue(os.Getpid(), rt, 0))
			}
			_, err := h.Wait(context.Background())
			kt.Must(t, errors.Join(err, h.Release()))
		}
		for _, stop := range stops {
			stop()
		}
		kt.Equal(t, "wrong masks seen", wrong.Load(), 0)
		kt.NoThreadBlocks(t, of(rt, usr1))
	})
}
