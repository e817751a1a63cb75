//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"math/rand/v2"
	"os/signal"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// ignoredAtStart runs body in children that begin as under nohup, or as a shell's background
// job. Its argument makes one hold or section of the ignored signal.
func ignoredAtStart(t *testing.T, body func(t *testing.T, sig syscall.Signal, guardOnce func())) {
	kt.NeedHold(t)
	for _, sig := range []syscall.Signal{hup, syscall.SIGINT} {
		for name, guard := range guards {
			kt.Run(t, name+" of "+sigmask.Name(sig), func(t *testing.T) {
				kt.Child{Inherit: func() { signal.Ignore(sig) }}.Run(t, func() {
					runtime.GOMAXPROCS(10)
					body(t, sig, func() { kt.Must(t, guard(of(sig), func() error { return nil })) })
				})
			})
		}
	}
}

func TestASignalIgnoredAtStartNeverKills(t *testing.T) {
	ignoredAtStart(t, func(t *testing.T, sig syscall.Signal, guardOnce func()) {
		// With more threads than processors, some stall on their way into a handler.
		stops := []func() int{kt.Repeat(func() { kt.Send(t, sig, 100) })}
		for range 6 {
			stops = append(stops, kt.Repeat(func() { kt.RaiseHere(t, sig) }))
		}
		for range kt.AtLeast(kt.Count(100, 15)) {
			guardOnce()
		}
		for _, stop := range stops {
			stop()
		}
		kt.Equal(t, "signal.Ignored", signal.Ignored(sig), true)
	})
}

func TestNotifyOfASignalIgnoredAtStartIsNeverUndone(t *testing.T) {
	ignoredAtStart(t, func(t *testing.T, sig syscall.Signal, guardOnce func()) {
		random := rand.New(rand.NewPCG(uint64(sig), 0))
		for round := range kt.AtLeast(kt.Count(500, 50)) {
			guardOnce()
			kt.Equal(t, "signal.Ignored when nobody has called Notify", signal.Ignored(sig), true)

			stop := kt.Repeat(guardOnce)
			time.Sleep(upTo(random, 300*time.Microsecond))
			ctx, cancel := signal.NotifyContext(t.Context(), sig)
			stop()
			if signal.Ignored(sig) {
				t.Fatalf("in round %d, the signal is ignored after NotifyContext", round)
			}
			kt.KillSelf(t, sig)
			kt.Receive(t, "the context's end", ctx.Done())
			cancel()
			signal.Ignore(sig) // Stop leaves signal.Ignored false
		}
	})
}
