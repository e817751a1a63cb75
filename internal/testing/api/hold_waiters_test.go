//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"context"
	"os"
	"runtime"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A lone waiter sleeps on the library's descriptor itself, and a goroutine takes that
// over when there are more takers. No signal may fall between the two.

// waitAsleep runs first, and then h.Wait, in a new goroutine. It returns once that one,
// and all other waiters, have gone to sleep.
func waitAsleep(t *testing.T, ctx context.Context, h *sigmask.Held, first func()) <-chan error {
	asleep := func() int {
		return kt.Goroutines("(*Held).Wait(", ").Sleep(") + kt.Goroutines("(*Held).Wait(", "(*Gate).Wait(")
	}
	before, done := asleep(), make(chan error, 1)
	go func() {
		first()
		_, err := h.Wait(ctx)
		done <- err
	}()
	kt.Eventually(t, "the waiter sleeps", func() bool { return asleep() == before+1 })
	return done
}

func TestALoneWaiterNeedsNoGoroutine(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, usr1)
		ctx, cancel := context.WithCancel(context.Background())
		before := runtime.NumGoroutine()
		wait := func(ctx context.Context) <-chan error {
			done := waitAsleep(t, ctx, h, func() {})
			kt.Eventually(t, "the waiter is the only new goroutine", func() bool { return runtime.NumGoroutine() <= before+1 })
			return done
		}
		done := wait(ctx)
		kt.KillSelf(t, usr1)
		kt.Must(t, kt.Receive(t, "the signal", done))

		done = wait(ctx)
		cancel()
		kt.Fails(t, kt.Receive(t, "the cancellation", done), context.Canceled)

		done = wait(context.Background())
		kt.Must(t, h.Release())
		kt.Fails(t, kt.Receive(t, "the release", done), os.ErrClosed)
	})
}

func TestATakerThatJoinsALoneWaiterIsServed(t *testing.T) {
	joiners := map[string]func(*testing.T, *sigmask.Held) (served func()){
		"a waiter": func(t *testing.T, h *sigmask.Held) func() {
			done := waitAsleep(t, context.Background(), h, func() {})
			return func() { kt.Must(t, kt.Receive(t, "the second waiter", done)) }
		},
		"a channel": func(t *testing.T, h *sigmask.Held) func() {
			c := h.C()
			return func() { kt.Equal(t, "received", kt.Receive(t, "the channel", c).Signal, usr2) }
		},
	}
	for name, join := range joiners {
		kt.Run(t, name, func(t *testing.T) {
			kt.IsolateHold(t, func() {
				for round := range kt.Count(20, 10) {
					one, other := kt.Hold(t, usr1), kt.Hold(t, usr2)
					done := waitAsleep(t, context.Background(), one, func() {})
					served := join(t, other)
					steps := []func(){
						func() { kt.KillSelf(t, usr1); kt.Must(t, kt.Receive(t, "the first waiter", done)) },
						func() { kt.KillSelf(t, usr2); served() },
					}
					steps[round%2]()
					steps[1-round%2]()
					kt.Must(t, one.Release())
					kt.Must(t, other.Release())
				}
			})
		})
	}
}

func TestALoneWaiterKeepsWhatItsThreadBlocksFromOtherWaiters(t *testing.T) {
	kt.IsolateHold(t, func() {
		one, other := kt.Hold(t, usr1), kt.Hold(t, usr2)
		ctx, cancel := context.WithCancel(context.Background())
		first := waitAsleep(t, context.Background(), one, func() { kt.Must(t, kt.Pin(t, usr2).Kill(usr2)) })
		done := waitAsleep(t, ctx, other, func() {})
		kt.KillSelf(t, usr1)
		kt.Must(t, kt.Receive(t, "the first waiter", first))
		cancel()
		kt.Fails(t, kt.Receive(t, "the second waiter", done), context.Canceled)
	})
}

// The call's thread frees the lock, and so serves the channel.
func TestACallKeepsWhatItsThreadBlocksFromAChannel(t *testing.T) {
	kt.NeedExactPending(t)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, usr1, usr2)
		h.C()
		thread := kt.Pin(t, usr1)
		kt.Must(t, thread.Kill(usr1))
		kt.KillSelf(t, usr2)
		kt.Equal(t, "pending in the hold", h.Pending(), of(usr1, usr2))
		pending, err := thread.Pending()
		kt.Must(t, err)
		kt.Equal(t, "pending for the thread", pending, of(usr1))
	})
}
