//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package thread_test

import (
	"context"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// Only macOS needs what is tested here, but it works on every kernel.

const usr1, usr2 = syscall.SIGUSR1, syscall.SIGUSR2

func TestMain(m *testing.M) { kt.Main(m, nil) }

func TestARelayGetsABlockedSignalToItsHandlerUntilItStops(t *testing.T) {
	kt.Child{Inherit: kt.BlockAtStart(t, usr2)}.Run(t, func() {
		o, err := sigmask.Observe(sigmask.Of(usr2))
		kt.Must(t, err)
		handled := func() bool { _, ok := o.Next(); return ok }
		var relay thread.Relay
		for range kt.Count(50, 10) {
			kt.Send(t, usr2, 1)
			kt.Equal(t, "handled with no relay", handled(), false)
			relay.Start(signals.One(usr2))
			kt.Eventually(t, "the pending signal is handled", handled)
			kt.Send(t, usr2, 1)
			kt.Eventually(t, "a later one is handled", handled)
			relay.Stop()
		}
	})
}

func TestNoWaitKeepsSIGURGFromItsHandlerWithoutSleepers(t *testing.T) {
	for call, wait := range map[string]func(context.Context, *sigmask.Thread) error{
		"Sigsuspend": func(ctx context.Context, pinned *sigmask.Thread) (err error) {
			for err == nil {
				err = pinned.Suspend(ctx, sigmask.SigSet{})
			}
			return err
		},
		"Sigwait": func(ctx context.Context, pinned *sigmask.Thread) error {
			_, err := pinned.Wait(ctx, sigmask.Of(usr1))
			return err
		},
	} {
		kt.Run(t, call, func(t *testing.T) {
			kt.Isolate(t, func() {
				ctx, cancel := context.WithCancel(t.Context())
				ids, result, urgent := make(chan int), make(chan error), kt.Notify(syscall.SIGURG)
				go func() {
					pinned := kt.Pin(t, usr1)
					ids <- kt.ThreadID()
					result <- wait(ctx, pinned)
				}()
				id := <-ids
				for range 5 {
					kt.Eventually(t, "the thread waits", func() bool { return kt.Goroutines("[syscall", "kernel."+call) == 1 })
					kt.Notified(urgent)
					kt.SignalThread(t, id, syscall.SIGURG)
					thread.WithoutSleepers(func() {
						kt.Equal(t, "threads in the call", kt.Goroutines("kernel."+call), 0)
						kt.Receive(t, "SIGURG", urgent)
					})
				}
				cancel()
				kt.Fails(t, kt.Receive(t, "the wait's end", result), context.Canceled)
			})
		})
	}
}
