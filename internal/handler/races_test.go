//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package handler_test

import (
	"encoding/binary"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold/source"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// What a thread does that is part of the way through the handler when Go code changes something.

// FreeBSD's libthr calls the runtime's handler from one of its own, which does not return.
func TestTheHandlerStaysInFrontOfTheRuntimesAndCountsItselfOut(t *testing.T) {
	kt.Isolate(t, func() {
		c := kt.Notify(usr1)
		kt.Must(t, kt.Hold(t, usr1).Release())
		for n := range uint32(3) {
			kt.RaiseHere(t, usr1)
			kt.Receive(t, "the signal", c)
			begun, ended := handler.Forwarding(usr1)
			kt.Equal(t, "begun and ended", [2]uint32{begun, ended}, [2]uint32{n + 1, n + 1})
		}
		if runtime.GOOS != "freebsd" {
			kt.Equal(t, "it has jumped to the runtime's handler, and not called it", handler.AwaitForwarded(usr1), false)
		}
	})
}

func TestNothingIsForwardedOnceThatHasBeenAwaited(t *testing.T) {
	const sig = syscall.SIGWINCH
	kt.Isolate(t, func() {
		setDefault(t, sig)
		install(t, sig, handler.Forward)
		forwarded := handler.CountForwards(sig)
		defer kt.Repeat(func() { kt.RaiseHere(t, sig) })()
		changes := func() bool {
			before := forwarded()
			for range 1000 {
				if forwarded() != before {
					return true
				}
			}
			return false
		}
		for range kt.AtLeast(kt.Count(100_000, 1000)) {
			handler.SetMode(sig, handler.Record)
			if handler.AwaitForwarded(sig); changes() {
				t.Fatal("a signal has been forwarded in the mode Record")
			}
			handler.SetMode(sig, handler.Forward)
			read()
			changes()
		}
	})
}

// arrive adds a record of usr1, as from a thread to which the kernel gave that entry point.
func arrive(entry uint32) {
	var info [siginfo.Prefix]byte
	binary.NativeEndian.PutUint32(info[:], uint32(usr1))
	handler.ClaimSlot()(handler.Record, entry, 0, info)
}

func TestOnlyWhatComesThroughARetiredEntryPointMerges(t *testing.T) {
	kt.Isolate(t, func() {
		install(t, usr1, handler.Record)
		ofAnotherAction := handler.Entry(usr1)
		setDefault(t, usr1)
		install(t, usr1, handler.Record)
		retired := handler.Entry(usr1)
		saved, err := kernel.ActionOf(usr1)
		kt.Must(t, err)
		handler.Taken(usr1)

		arrive(retired)
		kt.Equal(t, "through the retired one", kinds(), "m")
		arrive(ofAnotherAction)
		kt.Equal(t, "through one that a chaining handler has saved", kinds(), "h")
		kt.Must(t, kernel.Sigaction(usr1, &saved, nil))
		kt.RaiseHere(t, usr1)
		kt.Equal(t, "through the retired one, once C code has put it back", kinds(), "h")
	})
}

// The test plays a handler that has seen the mode Block, and stalls before it changes its mask.
func TestAReleaseWaitsForAHandlerThatIsAboutToBlockItsSignal(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		var s source.System
		set := signals.One(rt)
		kt.Must(t, s.Open())
		kt.Must(t, s.Catch(dispatch.Claims{Held: set}, set))
		held, err := kernel.ActionOf(rt)
		kt.Must(t, err)
		publish, released := handler.ClaimSlot(), make(chan error, 1)
		go func() { released <- s.Catch(dispatch.Claims{}, signals.Set{}) }()
		kt.Eventually(t, "the release has returned or is waiting", func() bool {
			return len(released) > 0 || kt.Goroutines("handler.read(") > 0
		})

		kt.Must(t, kernel.Sigaction(rt, &held, nil))
		handler.SetBlockable(set, false)
		handler.SetMode(rt, handler.Block)
		kt.RaiseHere(t, rt)
		handler.SetBlockable(signals.Set{}, false)
		publish(handler.Forward, 0, 0, [siginfo.Prefix]byte{})

		kt.Must(t, kt.Receive(t, "the release", released))
		kt.Eventually(t, "the thread has unblocked it", func() bool { return !kt.OwnMask(t).Has(rt) })
	})
}
