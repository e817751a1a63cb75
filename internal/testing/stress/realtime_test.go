//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"context"
	"errors"
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A hold blocks a realtime signal on each thread that meets it. These tests are
// of what that must not disturb.

func TestEveryRealtimeSignalIsBlockedAndLifted(t *testing.T) {
	kt.Realtime(t, 0)
	kt.IsolateHold(t, func() {
		thread := kt.Pin(t, usr1)
		for n := kt.RTMin; n <= kt.RTMax && kt.Usable(kt.Numbered(n)).Len() > 0; n++ {
			h := kt.Hold(t, syscall.Signal(n))
			kt.Meet(t, h, syscall.Signal(n))
			kt.Equal(t, "the kernel's mask", kt.OwnMask(t), kt.Numbered(n).Union(of(usr1)))
			var err error
			kt.Elsewhere(func() { err = h.Release() })
			kt.Must(t, err)
			kt.Equal(t, "the kernel's mask after Release", kt.OwnMask(t), of(usr1))
		}
		kt.Must(t, thread.Unpin())
	})
}

func TestAHoldsBitIsNotTheProgramsMask(t *testing.T) {
	rt := kt.Realtime(t, 1)
	for name, inside := range map[string]sigmask.SigSet{
		"another signal":       of(usr1),
		"the same signal":      of(rt),
		"SIGURG":               of(syscall.SIGURG),
		"SIGURG and SIGPROF":   of(syscall.SIGURG, syscall.SIGPROF),
		"all but that signal":  kt.Usable(sigmask.Full()).Minus(kt.Unblockable()).Minus(of(rt)),
		"every signal of Safe": kt.Usable(sigmask.Safe()),
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.IsolateHold(t, func() {
				runtime.LockOSThread()
				h := kt.Hold(t, rt)
				kt.Meet(t, h, rt)
				thread := kt.Pin(t)
				kt.Must(t, sigmask.Do(inside, func() (err error) {
					mask, _ := thread.Mask()
					kt.Equal(t, "Mask", mask, inside)
					kt.Elsewhere(func() { err = h.Release() })
					if !inside.Has(syscall.SIGPROF) {
						kt.Equal(t, "the kernel's mask after Release", kt.OwnMask(t), inside)
					}
					return err
				}))
				kt.Equal(t, "after Do", kt.OwnMask(t), empty)
				kt.Must(t, thread.Unpin())
				kt.Equal(t, "after Unpin", kt.OwnMask(t), empty)
			})
		})
	}
}

func TestReleaseReachesAThreadThatWaits(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		thread, h := kt.Pin(t, usr1, syscall.SIGPROF), kt.Hold(t, rt)
		kt.Meet(t, h, rt)
		kt.OnceAsleep(t, func() {
			h.Release()
			kt.NoThreadBlocks(t, of(rt))
			thread.Kill(usr1)
		})
		info, err := thread.Wait(context.Background(), of(usr1, syscall.SIGPROF))
		kt.Must(t, err)
		kt.Equal(t, "signal", info.Signal, usr1)
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), of(usr1, syscall.SIGPROF))
	})
}

func TestWaitDoesNotMistakeReleaseForASIGPROF(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.NeedView(t)
	kt.IsolateHold(t, func() {
		thread, h := kt.Pin(t, syscall.SIGPROF), kt.Hold(t, rt)
		kt.Meet(t, h, rt)
		kt.Elsewhere(func() { h.Release() }) // gives up on this thread
		_, err := thread.Wait(kt.Within(t, kt.Briefly), of(syscall.SIGPROF))
		kt.Fails(t, err, context.DeadlineExceeded)
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), of(syscall.SIGPROF))
	})
}

// parkedThread returns a thread that has met rt, and stays until the test ends.
func parkedThread(t *testing.T, h *sigmask.Held, rt syscall.Signal) (thread *sigmask.Thread, id int) {
	ready := make(chan struct{})
	go func() {
		thread, id = kt.Pin(t), kt.ThreadID()
		kt.Meet(t, h, rt)
		close(ready)
		select {}
	}()
	kt.Receive(t, "the thread", ready)
	return thread, id
}

func TestRealtimeSignalsForOneThreadAllArrive(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		sent := kt.Backlog(50)
		h := kt.Hold(t, rt)
		thread, _ := parkedThread(t, h, rt)
		for range sent {
			kt.Must(t, thread.Kill(rt))
		}
		for range sent {
			kt.CheckSender(t, kt.Take(t, h, rt), sigmask.OriginThread, os.Getpid())
		}
		_, err := h.Wait(kt.Within(t, kt.Briefly))
		kt.Fails(t, err, context.DeadlineExceeded)
	})
}

func TestRealtimeSignalsThatOthersAimAtAThreadArrive(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.NeedView(t)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, rt)
		_, id := parkedThread(t, h, rt)
		for range 3 {
			kt.SignalThread(t, id, rt)
		}
		for range 3 {
			kt.Take(t, h, rt)
		}
	})
}

// With one processor the reader first runs when the ring has been read, so nothing wakes it.
func TestASignalAimedAtAThreadArrivesThoughTheReaderMissedTheFirst(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.NeedView(t)
	kt.IsolateHold(t, func() {
		runtime.GOMAXPROCS(1)
		runtime.LockOSThread()
		kt.Hold(t, usr1) // the first hold yields the processor
		h := kt.Hold(t, rt)
		kt.Meet(t, h, rt)
		kt.RaiseHere(t, rt)
		kt.Elsewhere(func() { kt.Take(t, h, rt) })
	})
}

func TestOneRealtimeSignalDoesNotStarveAnother(t *testing.T) {
	low, high := kt.Realtime(t, 1), kt.Realtime(t, 2)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, low, high, term)
		backlog := 0
		for backlog < 3000 && sigmask.Queue(os.Getpid(), low, 0) == nil {
			backlog++
		}
		kt.Must(t, errors.Join(syscall.Kill(os.Getpid(), high), syscall.Kill(os.Getpid(), term)))
		kt.AwaitPending(t, h, high)
		kt.AwaitPending(t, h, term)
		var seen sigmask.SigSet
		for taken := 0; seen != of(low, high, term); taken++ {
			if taken > 1024+2 {
				t.Fatalf("after %d of a backlog of %d, only %v has come", taken, backlog, seen)
			}
			info, err := h.Wait(kt.Within(t, kt.Patience))
			kt.Must(t, err)
			seen.Add(info.Signal)
		}
	})
}

// With one processor, nothing reads the ring while the forking thread fills it.
func TestStartWithMoreQueuedThanTheRingHolds(t *testing.T) {
	rt := kt.Realtime(t, 1)
	if testing.Short() {
		t.Skip("needs more signals than -short allows for")
	}
	kt.IsolateHold(t, func() {
		runtime.GOMAXPROCS(1)
		h, queued := kt.Hold(t, rt), 0
		for queued < 70000 && sigmask.Queue(os.Getpid(), rt, queued) == nil {
			queued++
		}
		mask, _ := kt.ChildState(t, kt.StartWith(sigmask.Child{}))
		kt.Equal(t, "the child's mask", mask, empty)
		for range queued {
			_, err := h.Wait(context.Background())
			kt.Must(t, err)
		}
		kt.Equal(t, "left over", h.Pending(), empty)
	})
}

func TestStartDuringARealtimeHold(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		sent := kt.Count(20000, 1000)
		h := kt.Hold(t, rt)
		kt.StartQueueing(rt, sent)
		kt.AwaitPending(t, h, rt)
		for range 3 {
			mask, _ := kt.ChildState(t, kt.StartWith(sigmask.Child{Blocked: of(usr1)}))
			kt.Equal(t, "the child's mask", mask, of(usr1))
		}
		values := drain(t, h, sent, nil)
		checkOrder(t, values, kt.Threads())
	})
}
