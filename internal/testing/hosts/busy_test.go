//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The kernel offers a process's signal to the main thread first, so what that one is
// doing decides where a signal is while it is on its way.
func besideEachMainThread(t *testing.T, f func(t *testing.T, child kt.Child, run func(body func()))) {
	kt.NeedExactPending(t)
	beside := func(work func(*testing.T)) func(*testing.T, func()) {
		return func(t *testing.T, body func()) {
			work(t)
			body()
		}
	}
	keep := kt.Child{Setup: keepMainThread}
	for name, c := range map[string]struct {
		child kt.Child
		run   func(*testing.T, func())
	}{
		"like any other": {kt.Child{}, beside(func(*testing.T) {})},
		"asleep":         {keep, beside(func(*testing.T) {})},
		"busy": {keep, beside(func(*testing.T) {
			mainThread <- func() {
				for {
					kt.Allocate()
				}
			}
		})},
		"blocking the signal": {keep, beside(func(t *testing.T) { mainThread.Run(func() { kt.Pin(t, term) }) })},
		"in and out of Do": {keep, beside(func(*testing.T) {
			mainThread <- func() {
				for {
					sigmask.Do(of(term), func() error { return nil })
				}
			}
		})},
		"the sender": {keep, func(_ *testing.T, body func()) { mainThread.Run(body) }},
	} {
		kt.Run(t, name, func(t *testing.T) {
			f(t, c.child, func(body func()) {
				kt.BeBusy()
				c.run(t, body)
			})
		})
	}
}

func TestPendingHasAKillToSelfInABusyProcess(t *testing.T) {
	besideEachMainThread(t, func(t *testing.T, child kt.Child, run func(func())) {
		child.Run(t, func() {
			run(func() {
				for round := range kt.AtLeast(50) {
					h := kt.Hold(t, term)
					kt.KillSelf(t, term)
					if h.Pending() != of(term) {
						t.Fatalf("round %d: SIGTERM is not pending", round)
					}
					kt.Take(t, h, term)
					kt.Must(t, h.Release())
				}
			})
		})
	})
}

func TestReleaseDiesOfAKillToSelfInABusyProcess(t *testing.T) {
	besideEachMainThread(t, func(t *testing.T, child kt.Child, run func(func())) {
		if kt.IsChild(t) {
			run(func() {
				h := kt.Hold(t, term)
				kt.KillSelf(t, term)
				h.Release()
				syscall.Exit(1)
			})
		}
		for round := range kt.Count(10, 2) {
			cmd := kt.Again(t)
			if child.Setup != nil {
				child.Setup(cmd)
			}
			kt.Must(t, sigmask.Start(cmd, sigmask.Child{Default: of(term)}))
			if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != term {
				t.Fatalf("child %d ended with %v", round, err)
			}
		}
	})
}

// How long this takes is the row busy-burst of the benchmarks.
func TestReleaseUnblocksManyThreadsInABusyProcess(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		h := kt.Hold(t, rt)
		threads := make([]kt.ParkedThread, kt.Count(200, 50))
		for i := range threads {
			threads[i] = kt.NewThread()
			threads[i].Run(func() { kt.Meet(t, h, rt) })
		}
		var quit atomic.Bool
		for range 8 {
			go func() {
				for !quit.Load() {
				}
			}()
		}
		kt.Must(t, h.Release())
		quit.Store(true)
		for _, thread := range threads {
			thread.Run(func() { kt.Equal(t, "a thread blocks the signal", blocks(t, rt), false) })
		}
	})
}

func TestAThreadThatBlocksSIGPROFIsUnblockedLater(t *testing.T) {
	rt := kt.Realtime(t, 1)
	for name, then := range map[string]func(*testing.T, *sigmask.Thread){
		"when it lets SIGPROF in": func(t *testing.T, _ *sigmask.Thread) { letIn(t, prof) },
		"when it unpins":          func(t *testing.T, thread *sigmask.Thread) { kt.Must(t, thread.Unpin()) },
		"when it calls Do":        func(t *testing.T, _ *sigmask.Thread) { kt.Must(t, sigmask.Do(of(usr1), func() error { return nil })) },
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				var pinned *sigmask.Thread
				h, other := kt.Hold(t, rt), kt.NewThread()
				other.Run(func() {
					pinned = kt.Pin(t, prof)
					kt.Meet(t, h, rt)
					kt.Equal(t, "blocked during the hold", blocks(t, rt), true)
				})
				kt.Must(t, h.Release())
				other.Run(func() {
					then(t, pinned)
					kt.Equal(t, "blocked", blocks(t, rt), false)
				})
			})
		})
	}
}

func TestReleaseSurvivesABacklogThatTheRuntimeIgnores(t *testing.T) {
	if !linux {
		t.Skip("only on Linux does the runtime catch realtime signals")
	}
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		kt.BeBusy()
		for range 10 {
			h := kt.Hold(t, rt)
			kt.QueueSelf(t, rt, kt.Backlog(50))
			kt.Must(t, h.Release())
		}
		kt.NoThreadBlocks(t, of(rt))
	})
}
