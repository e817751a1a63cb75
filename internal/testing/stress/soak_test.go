//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"flag"
	"fmt"
	"os/signal"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var soak = flag.Duration("soak", 0, "how long TestSoak runs")

type usage struct{ threads, descriptors, goroutines, memory int }

func currentUsage() usage {
	return usage{kt.Threads(), kt.Descriptors(), runtime.NumGoroutine(), kt.MemoryInUse()}
}

// TestSoak repeats the model and the storms in one process, which also kills others at random times.
func TestSoak(t *testing.T) {
	if *soak == 0 {
		t.Skip("runs only with -soak, as in make soak")
	}
	kt.NeedHold(t)
	kt.Child{Args: []string{"-soak=" + soak.String(), "-test.timeout=0"}}.Run(t, func() {
		soakRound(t, 0)
		first, rounds := currentUsage(), uint64(1)
		for end := time.Now().Add(*soak); time.Now().Before(end); rounds++ {
			soakRound(t, rounds)
			// The runtime keeps a few more idle threads at times.
			if now := currentUsage(); now.descriptors != first.descriptors || now.goroutines > first.goroutines+8 ||
				now.threads > first.threads+8+runtime.GOMAXPROCS(0) || now.memory > first.memory+2<<20 {
				t.Fatalf("after %d rounds, use has grown from %+v to %+v", rounds, first, now)
			}
		}
		kt.Report(fmt.Sprintf("%d rounds; use went from %+v to %+v", rounds, first, currentUsage()))
	})
}

func soakRound(t *testing.T, seed uint64) {
	runModel(t, seed, kt.Count(500, 100))
	raceRelease(t, term, kt.Count(300, 50))
	for _, load := range guardedLoads() {
		killMany(t, load, seed, kt.Count(10, 2))
	}

	// SIGTERMs may be on their way after the last one has been sent.
	c, h := kt.Notify(term), kt.Hold(t, term)
	termStorm(t, h)
	kt.Must(t, h.Release())
	kt.Receive(t, "SIGTERM", c)
	kt.Eventually(t, "the storm is over", func() bool { return !kt.HasView || !kt.OwnView(t).Pending.Has(term) })
	kt.NoThreadBlocks(t, sigmask.Full())
	signal.Stop(c)

	if kt.RTMin != 0 {
		rt := syscall.Signal(kt.RTMin + 1)
		raceHolds(t, rt, kt.Count(20000, 2000))
		h := kt.Hold(t, rt)
		kt.StartQueueing(rt, floodSize())
		checkFlood(t, h, 100)
		kt.Must(t, h.Release())
	}
	kt.NoThreadBlocks(t, sigmask.Full())
}
