//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Whenever the library empties the kernel's queue, senders can fill it again, and what
// was taken no longer fits. These tests are of where that goes.

// room is FreeBSD's limit on the signals queued for a process. Linux is given the same.
const room = 128

// A stream is the instances of one realtime signal that a process queues for itself.
type stream struct {
	t           *testing.T
	sig         syscall.Signal
	step        int // from one value to the next
	sent, taken int
}

// withStream runs body in a child that starts with the stream's signal blocked.
func withStream(t *testing.T, body func(*stream)) {
	kt.NeedExactPending(t)
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		kt.LimitQueue(t, room)
		body(&stream{t: t, sig: rt, step: 1})
	})
}

// send queues the next value, unless the kernel has no room.
func (s *stream) send() bool {
	err := sigmask.Queue(os.Getpid(), s.sig, s.sent*s.step)
	if err == nil {
		s.sent++
	} else if !errors.Is(err, syscall.EAGAIN) {
		panic(err) // this may not be the test's goroutine
	}
	return err == nil
}

func (s *stream) fill() {
	for s.send() {
	}
}

// keepFull fills the queue, and goes on as a sender that retries until it has sent n.
// The context ends then.
func (s *stream) keepFull(n int) context.Context {
	runtime.GOMAXPROCS(4)
	for s.sent < n && s.send() { // a channel's read of a batch makes room for that many more
	}
	ctx, done := context.WithCancel(context.Background())
	go func() {
		defer done()
		for s.sent < n {
			if !s.send() {
				time.Sleep(10 * time.Microsecond) // leaves the processor to the taker
			}
		}
	}()
	return ctx
}

// overfill leaves about twice as much pending as the kernel has room for. The signal is held.
func (s *stream) overfill() {
	s.fill()
	startChild(s.t)
	s.fill()
}

// startChild empties the kernel's queue, since the forking thread has to unblock the signal.
func startChild(t *testing.T) {
	t.Helper()
	mask, _ := kt.ChildState(t, kt.StartWith(sigmask.Child{}))
	kt.Equal(t, "the child's mask", mask, empty)
}

// check is told of each instance that is taken.
func (s *stream) check(info sigmask.Info) {
	s.t.Helper()
	kt.Equal(s.t, "signal", info.Signal, s.sig)
	kt.Equal(s.t, "value", info.Value, s.taken*s.step)
	kt.CheckSender(s.t, info, sigmask.OriginQueue, os.Getpid())
	s.taken++
}

// takeWhile takes from h while the sender runs, and then the rest.
func (s *stream) takeWhile(sending context.Context, h *sigmask.Held) {
	s.t.Helper()
	for info, err := h.Wait(sending); err == nil; info, err = h.Wait(sending) {
		s.check(info)
	}
	s.takeRest(h)
}

func (s *stream) takeRest(h *sigmask.Held) {
	s.t.Helper()
	for info, ok := h.TryWait(); ok; info, ok = h.TryWait() {
		s.check(info)
	}
	kt.Equal(s.t, "signals taken", s.taken, s.sent)
}

func (s *stream) exec() error {
	path, argv, env := kt.NextGeneration(s.t)
	return sigmask.Exec(path, argv, env, sigmask.ExecAttr{Blocked: of(s.sig)})
}

func TestStartBeforeTheFirstHoldLosesNothingOfASenderThatRetries(t *testing.T) {
	withStream(t, func(s *stream) {
		sending := s.keepFull(kt.Count(5000, 500))
		for range 3 {
			startChild(t)
		}
		s.takeWhile(sending, kt.Hold(t, s.sig))
	})
}

func TestReleaseAndHoldLoseNothingOfASenderThatRetries(t *testing.T) {
	withStream(t, func(s *stream) {
		sending := s.keepFull(kt.Count(5000, 500))
		for range kt.Count(300, 30) {
			h := kt.Hold(t, s.sig)
			s.check(kt.Take(t, h, s.sig))
			kt.Must(t, h.Release())
		}
		s.takeWhile(sending, kt.Hold(t, s.sig))
	})
}

func TestAnExecWithoutRoomLosesNothingOfASenderThatRetries(t *testing.T) {
	for name, step := range map[string]int{"equal values": 0, "rising values": 1} {
		kt.Run(t, name, func(t *testing.T) {
			withStream(t, func(s *stream) {
				kt.Equal(t, "times that Exec has worked", kt.Generation(), 0)
				h := kt.Hold(t, s.sig)
				s.step = step
				s.overfill()
				sending := s.keepFull(kt.Count(5000, 500))
				for range kt.Count(10, 2) {
					kt.Fails(t, s.exec(), syscall.EAGAIN)
				}
				s.takeWhile(sending, h)
			})
		})
	}
}

// The kernel refuses a queued signal for which it has no room, but drops one from kill
// and reports success.
func TestExecDropsNoRealtimeSignalOfKill(t *testing.T) {
	withStream(t, func(s *stream) {
		const batches, batch = 6, room / 4
		h := kt.Hold(t, s.sig)
		if kt.Generation() == 0 {
			for range batches {
				kt.Send(t, s.sig, batch)
				startChild(t)
			}
			kt.Fails(t, s.exec(), syscall.EAGAIN)
		}
		for info, ok := h.TryWait(); ok; info, ok = h.TryWait() {
			kt.CheckSender(t, info, sigmask.OriginKill, os.Getppid())
			s.taken++
		}
		kt.Equal(t, "signals taken", s.taken, batches*batch)
	})
}

// With no room at all, Linux leaves such a signal pending without its sender.
func TestAKillThatFindsNoRoomComesOnce(t *testing.T) {
	if !linux || kt.GVisor {
		t.Skip("the limit of the queue cannot be lowered here")
	}
	withStream(t, func(s *stream) {
		h := kt.Hold(t, s.sig)
		kt.Send(t, s.sig, 1)
		startChild(t)
		kt.LimitQueue(t, 0)
		kt.Fails(t, s.exec(), syscall.EAGAIN)
		kt.CheckSender(t, kt.Take(t, h, s.sig), sigmask.OriginKill, os.Getppid())
		kt.Equal(t, "pending", h.Pending(), empty)
	})
}

func TestWhatTheKernelHasNoRoomForIsKeptInOrder(t *testing.T) {
	leavers := map[string]func(*stream){
		"Release": func(s *stream) {
			h := kt.Hold(s.t, s.sig)
			s.overfill()
			kt.Must(s.t, h.Release())
		},
		"Start": func(s *stream) {
			s.fill()
			kt.LimitQueue(s.t, room/2)
			startChild(s.t)
		},
	}
	if !linux || kt.GVisor { // where the limit cannot be lowered
		delete(leavers, "Start")
	}
	takers := map[string]func(*stream){
		"Hold": func(s *stream) { s.takeRest(kt.Hold(s.t, s.sig)) },
		"Thread": func(s *stream) {
			s.takeOnThread(s.sent)
		},
		"Thread and then Hold": func(s *stream) {
			s.takeOnThread(10)
			s.fill()
			s.takeRest(kt.Hold(s.t, s.sig))
		},
		"Hold after an Exec without room": func(s *stream) {
			kt.Fails(s.t, s.exec(), syscall.EAGAIN)
			s.takeRest(kt.Hold(s.t, s.sig))
		},
	}
	for leaver, leave := range leavers {
		for taker, take := range takers {
			kt.Run(t, fmt.Sprint("by ", leaver, " for ", taker), func(t *testing.T) {
				withStream(t, func(s *stream) {
					kt.Equal(t, "times that Exec has worked", kt.Generation(), 0)
					leave(s)
					s.fill() // these come after what is kept
					take(s)
				})
			})
		}
	}
}

// takeOnThread takes n instances without a hold.
func (s *stream) takeOnThread(n int) {
	thread := kt.Pin(s.t)
	for ; ; n-- {
		pending, err := thread.Pending()
		kt.Must(s.t, err)
		kt.Equal(s.t, fmt.Sprintf("pending after %d of %d", s.taken, s.sent), pending.Has(s.sig), s.taken < s.sent)
		if n == 0 {
			break
		}
		info, err := thread.Wait(kt.Within(s.t, kt.Patience), of(s.sig))
		kt.Must(s.t, err)
		s.check(info)
	}
	kt.Must(s.t, thread.Unpin())
}

// Only what is in the kernel survives a plain exec.
func TestWhatTheKernelHasRoomForGoesBackInOrder(t *testing.T) {
	for name, release := range map[string]bool{"Release": true, "Start": false} {
		kt.Run(t, name, func(t *testing.T) {
			withStream(t, func(s *stream) {
				if s.sent = kt.Backlog(room / 2); kt.Generation() > 0 {
					s.takeRest(kt.Hold(t, s.sig))
					return
				}
				kt.QueueSelf(t, s.sig, s.sent)
				if release {
					h := kt.Hold(t, s.sig)
					kt.AwaitPending(t, h, s.sig)
					kt.Must(t, h.Release())
				} else {
					startChild(t)
				}
				t.Fatal(syscall.Exec(kt.NextGeneration(t)))
			})
		})
	}
}

// If each Release emptied the kernel's queue, the sender would never be held back.
func TestWhatIsKeptDoesNotGrowWithEachRelease(t *testing.T) {
	withStream(t, func(s *stream) {
		for round := range kt.Count(300, 30) {
			s.fill()
			if backlog := s.sent - s.taken; backlog > 4*room {
				t.Fatalf("after %d rounds, %d signals are pending; the kernel has room for %d", round, backlog, room)
			}
			h := kt.Hold(t, s.sig)
			s.check(kt.Take(t, h, s.sig))
			s.fill()
			kt.Must(t, h.Release())
		}
		s.takeRest(kt.Hold(t, s.sig))
	})
}

// Without room, Linux takes a queued standard signal but not its value or sender.
func TestAStandardSignalKeepsItsValueWhileTheQueueIsFull(t *testing.T) {
	kt.NeedExactPending(t)
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt, usr1)}.Run(t, func() {
		kt.LimitQueue(t, room)
		h, s := kt.Hold(t, usr1), stream{t: t, sig: rt}
		kt.Must(t, sigmask.Queue(os.Getpid(), usr1, 7))
		startChild(t)
		s.fill()
		kt.Must(t, h.Release())
		info, _ := kt.Hold(t, usr1).TryWait()
		kt.CheckSender(t, info, sigmask.OriginQueue, os.Getpid())
		kt.Equal(t, "value", info.Value, 7)
	})
}
