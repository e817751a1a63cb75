//go:build cgo

package cthread

import (
	"context"
	"runtime"
	"runtime/debug"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const sig34 = syscall.Signal(34)

// setgid has the C library signal every thread.
func setgid(t *testing.T) {
	done := make(chan error)
	go func() { done <- syscall.Setgid(syscall.Getgid()) }()
	kt.Must(t, kt.Receive(t, "Setgid", done))
}

func TestSafeAndFullLackSignal34OnlyWithMusl(t *testing.T) {
	kt.Equal(t, "Safe has it", sigmask.Safe().Has(sig34), !kt.Musl(t))
	kt.Equal(t, "Full has it", sigmask.Full().Has(sig34), !kt.Musl(t))
	kt.Equal(t, "Realtime(0)", kt.Realtime(t, 0), sig34)
	set, err := sigmask.Parse("SIGRTMIN,SIGRTMIN+1")
	kt.Must(t, err)
	kt.Equal(t, "the stored text", set, kt.Numbered(34, 35))
}

func TestSetgidReturnsBesideAnyUseOfSafe(t *testing.T) {
	for name, use := range map[string]func(*testing.T){
		"Do": func(t *testing.T) {
			kt.Must(t, sigmask.Do(sigmask.Safe(), func() error { setgid(t); return nil }))
		},
		"Thread.Wait": func(t *testing.T) {
			thread := kt.Pin(t)
			_, err := thread.Block(sigmask.Safe())
			kt.Must(t, err)
			ctx, cancel := context.WithCancel(t.Context())
			kt.OnceAsleep(t, func() { defer cancel(); setgid(t) })
			_, err = thread.Wait(ctx, sigmask.Safe())
			kt.Fails(t, err, context.Canceled)
		},
		"Hold": func(t *testing.T) {
			// The handler of musl 1.2.3 lacks SA_ONSTACK, so it overruns the stack of a goroutine that is
			// on a thread. So all must be parked, and SIGPIPE would start os/signal's, which never is.
			runtime.GOMAXPROCS(1)
			debug.SetGCPercent(-1)
			h, rt := kt.HoldSet(t, sigmask.Safe().Minus(sigmask.Of(syscall.SIGPIPE))), kt.Realtime(t, 1)
			for range 3 {
				kt.QueueSelf(t, rt, 1)
				kt.Take(t, h, rt)
				kt.Eventually(t, "the reader sleeps", func() bool { return kt.Goroutines("[IO wait", "handler.Sleep") > 0 })
				setgid(t)
			}
			kt.Must(t, h.Release())
			setgid(t)
		},
	} {
		kt.Run(t, name, func(t *testing.T) { kt.Isolate(t, func() { use(t) }) })
	}
}

func TestAProgramThatNamesSignal34CanBlockAndHoldIt(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, sig34)
		kt.Equal(t, "the thread's mask", kt.OwnMask(t), sigmask.Of(sig34))
		kt.Must(t, thread.Unpin())
		h := kt.Hold(t, sig34)
		kt.QueueSelf(t, sig34, 3)
		for range 3 {
			kt.Take(t, h, sig34)
		}
		kt.Must(t, h.Release())
	})
}
