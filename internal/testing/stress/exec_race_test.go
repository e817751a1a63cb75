//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"context"
	"runtime"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// A Go program unblocks SIGTERM as it starts, so the new one dies of the signal if it has it.
func TestSIGTERMStaysPendingAcrossExecWhileThreadsChangeTheirMasks(t *testing.T) {
	kt.NeedHold(t)
	kt.NeedExactPending(t)
	for name, use := range map[string]func(t *testing.T, begun func()){
		"Do": func(_ *testing.T, begun func()) {
			for range 100 {
				sigmask.Do(sigmask.Safe(), func() error { begun(); return nil })
			}
		},
		"Suspend": func(t *testing.T, begun func()) {
			thread := kt.Pin(t)
			defer thread.Unpin()
			begun()
			thread.Suspend(context.Background(), empty)
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			if kt.IsChild(t) {
				runtime.GOMAXPROCS(4)
				kt.Hold(t, term)
				kt.RaiseHere(t, term)
				thread.Spare(40) // one that starts just as the exec does can lose it: see the manual
				var begun sync.WaitGroup
				for range 16 {
					begun.Add(1)
					once := sync.OnceFunc(begun.Done)
					kt.Repeat(func() { use(t, once) })
				}
				begun.Wait()
				next := kt.Self(t, "exit7")
				t.Fatal(sigmask.Exec(next.Path, next.Args, next.Env, sigmask.ExecAttr{Blocked: of(term)}))
			}
			for round := range kt.AtLeast(upgrades()) {
				cmd := kt.Again(t)
				output, _ := cmd.CombinedOutput()
				if fate := kt.Describe(cmd.ProcessState.Sys().(syscall.WaitStatus)); fate != "killed by SIGTERM" {
					t.Fatalf("round %d has ended with %s:\n%s", round, fate, output)
				}
			}
		})
	}
}
