package api_test

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var kernel32 = windows.NewLazySystemDLL("kernel32.dll")

const readyToDie, survived = "ready to die", "survived"

// onOwnConsole runs body in a child that is alone on a console, so that its
// events reach no other process.
func onOwnConsole(t *testing.T, dies bool, body func()) {
	if kt.IsChild(t) {
		// Ignoring Ctrl-C is inherited.
		if ok, _, err := kernel32.NewProc("SetConsoleCtrlHandler").Call(0, 0); ok == 0 {
			t.Fatal(err)
		}
		body()
		fmt.Println(survived)
		return
	}
	cmd := kt.Again(t)
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
	out, err := cmd.CombinedOutput()
	output := string(out)
	died := strings.HasSuffix(strings.TrimSpace(output), readyToDie)
	if dies != died || !dies && (err != nil || !strings.Contains(output, survived)) {
		t.Fatalf("should die: %t; ended with %v:\n%s", dies, err, output)
	}
}

func ctrlC(t testing.TB) { kt.Must(t, windows.GenerateConsoleCtrlEvent(windows.CTRL_C_EVENT, 0)) }

// deliver starts the thread with which a console delivers an event. No program
// can ask the console itself for a close, and Wine sends no Ctrl-Break.
func deliver(t testing.TB, event uintptr) windows.Handle {
	thread, _, err := kernel32.NewProc("CreateThread").Call(0, 0, kernel32.NewProc("CtrlRoutine").Addr(), event, 0, 0)
	if thread == 0 {
		t.Fatal(err)
	}
	return windows.Handle(thread)
}

// endsWithin reports whether thread does, by the real clock.
func endsWithin(t testing.TB, thread windows.Handle, d time.Duration) bool {
	event, err := windows.WaitForSingleObject(thread, uint32(d.Milliseconds()))
	kt.Must(t, err)
	return event == windows.WAIT_OBJECT_0
}

// deliverFully returns once the handlers have.
func deliverFully(t testing.TB, event uintptr) {
	kt.Equal(t, "the handlers have returned", endsWithin(t, deliver(t, event), kt.Patience), true)
}

// take wants TryWait to have event.
func take(t testing.TB, h *sigmask.Held, sig syscall.Signal, event int) {
	t.Helper()
	info, ok := h.TryWait()
	kt.Equal(t, "TryWait has a signal", ok, true)
	kt.Equal(t, "info", info, infoOf(sig, event))
}

func infoOf(sig syscall.Signal, event int) sigmask.Info {
	return sigmask.Info{Signal: sig, Code: event, PID: -1, UID: -1}
}

func awaitPending(t testing.TB, h *sigmask.Held, sig syscall.Signal) {
	kt.Eventually(t, "it is pending", func() bool { return h.Pending() == of(sig) })
}

func TestHoldKeepsCtrlC(t *testing.T) {
	onOwnConsole(t, false, func() {
		c := kt.Notify(interrupt)
		all, some := kt.HoldSet(t, sigmask.Safe()), kt.HoldSet(t, of(interrupt, term, hup))
		for range 10 {
			go ctrlC(t)
			info, err := some.Wait(kt.Within(t, kt.Patience))
			kt.Must(t, err)
			kt.Equal(t, "info", info, infoOf(interrupt, windows.CTRL_C_EVENT))
		}
		deliver(t, windows.CTRL_BREAK_EVENT)
		awaitPending(t, all, interrupt)
		kt.Must(t, all.Release())
		kt.Equal(t, "pending under the other hold", some.Pending(), of(interrupt))
		kt.Equal(t, "notified during the hold", len(c), 0)
		kt.Must(t, some.Release())
		kt.Receive(t, "what was pending", c)
		_, err := some.Wait(context.Background())
		kt.Fails(t, err, os.ErrClosed)
		ctrlC(t)
		kt.Receive(t, "a later Ctrl-C", c)
	})
}

func TestReleaseDiesOfAPendingEvent(t *testing.T) {
	for sig, send := range map[syscall.Signal]func(testing.TB){
		interrupt: ctrlC,
		term:      func(t testing.TB) { deliver(t, windows.CTRL_CLOSE_EVENT) },
	} {
		kt.Run(t, sigmask.Name(sig), func(t *testing.T) {
			onOwnConsole(t, true, func() {
				h := kt.HoldSet(t, of(sig))
				send(t)
				awaitPending(t, h, sig)
				fmt.Println(readyToDie)
				h.Release()
			})
		})
	}
}

func TestHoldKeepsEachEventOfSIGTERM(t *testing.T) {
	for _, event := range []int{windows.CTRL_CLOSE_EVENT, windows.CTRL_LOGOFF_EVENT, windows.CTRL_SHUTDOWN_EVENT} {
		kt.Run(t, fmt.Sprint(event), func(t *testing.T) {
			onOwnConsole(t, false, func() {
				h := kt.HoldSet(t, of(term))
				thread := deliver(t, uintptr(event))
				info, err := h.Wait(kt.Within(t, kt.Patience))
				kt.Must(t, err)
				kt.Equal(t, "info", info, infoOf(term, event))
				kt.Must(t, h.Release())
				// Windows would end the process now if the handler returned.
				kt.Equal(t, "the handler has returned", endsWithin(t, thread, kt.Briefly), false)
			})
		})
	}
}

func TestOnlyAPendingCloseReachesNotify(t *testing.T) {
	for _, taken := range []bool{true, false} {
		kt.Run(t, fmt.Sprint("taken=", taken), func(t *testing.T) {
			onOwnConsole(t, false, func() {
				c := kt.Notify(term)
				h := kt.HoldSet(t, of(term))
				thread := deliver(t, windows.CTRL_CLOSE_EVENT)
				awaitPending(t, h, term)
				kt.Equal(t, "notified during the hold", len(c), 0)
				if taken {
					take(t, h, term, windows.CTRL_CLOSE_EVENT)
				}
				kt.Must(t, h.Release())
				if !taken {
					kt.Receive(t, "SIGTERM", c)
				}
				kt.Equal(t, "the handlers have returned", endsWithin(t, thread, kt.Briefly), false)
				signal.Stop(c)
				kt.Equal(t, "left in the channel", len(c), 0)
			})
		})
	}
}

func TestAHoldPassesOnTheOtherSignal(t *testing.T) {
	for _, c := range []struct {
		held, sent syscall.Signal
		event      uintptr
	}{{term, interrupt, windows.CTRL_C_EVENT}, {interrupt, term, windows.CTRL_CLOSE_EVENT}} {
		kt.Run(t, sigmask.Name(c.sent), func(t *testing.T) {
			onOwnConsole(t, false, func() {
				notified, h := kt.Notify(c.sent), kt.HoldSet(t, of(c.held))
				deliver(t, c.event)
				kt.Receive(t, "the signal that is not held", notified)
				kt.Equal(t, "pending", h.Pending(), of())
			})
		})
	}
}

// addHandler registers a control handler that passes nothing on.
func addHandler(t *testing.T, f func(event uint32)) {
	handler := windows.NewCallback(func(event uint32) uintptr { f(event); return 1 })
	if ok, _, err := kernel32.NewProc("SetConsoleCtrlHandler").Call(handler, 1); ok == 0 {
		t.Fatal(err)
	}
}

func TestAHoldThatBeginsWhileAHandlerRunsTakesEffectAfterIt(t *testing.T) {
	onOwnConsole(t, false, func() {
		running, finish := make(chan uint32, 2), make(chan struct{})
		addHandler(t, func(event uint32) { running <- event; <-finish })
		deliver(t, windows.CTRL_C_EVENT)
		kt.Receive(t, "the handler", running)
		h := kt.HoldSet(t, of(interrupt))
		close(finish)
		kt.HoldSet(t, of()) // waits for the registration
		deliverFully(t, windows.CTRL_BREAK_EVENT)
		take(t, h, interrupt, windows.CTRL_BREAK_EVENT)
		kt.Equal(t, "events for the earlier handler", len(running), 0)
	})
}

func TestAHoldPassesOnAnUnknownEvent(t *testing.T) {
	onOwnConsole(t, false, func() {
		seen := make(chan uint32, 1)
		addHandler(t, func(event uint32) { seen <- event })
		h := kt.HoldSet(t, sigmask.Safe())
		for _, event := range []uint32{3, 4, 7} {
			deliverFully(t, uintptr(event))
			kt.Equal(t, "event", kt.Receive(t, "the earlier handler", seen), event)
		}
		kt.Equal(t, "pending", h.Pending(), of())
	})
}

func TestTryWaitTakesTheFirstEventOnce(t *testing.T) {
	onOwnConsole(t, false, func() {
		h := kt.HoldSet(t, of(interrupt))
		for _, lookBetween := range []bool{false, true} {
			deliverFully(t, windows.CTRL_BREAK_EVENT)
			if lookBetween {
				kt.Equal(t, "pending", h.Pending(), of(interrupt))
			}
			deliverFully(t, windows.CTRL_C_EVENT)
			take(t, h, interrupt, windows.CTRL_BREAK_EVENT)
			_, ok := h.TryWait()
			kt.Equal(t, "a second TryWait has a signal", ok, false)
		}
		kt.Must(t, h.Release())
		_, ok := h.TryWait()
		kt.Equal(t, "TryWait has a signal after Release", ok, false)
	})
}

func TestChannelGivesEachCtrlCAndReleaseClosesIt(t *testing.T) {
	onOwnConsole(t, false, func() {
		h := kt.HoldSet(t, of(interrupt))
		for range 10 {
			ctrlC(t)
			kt.Equal(t, "info", kt.Receive(t, "Ctrl-C", h.C()), infoOf(interrupt, windows.CTRL_C_EVENT))
			kt.Equal(t, "pending", h.Pending(), of())
		}
		kt.Must(t, h.Release())
		_, open := <-h.C()
		kt.Equal(t, "the channel is open", open, false)
	})
}

func TestReleaseDiesOfWhatNobodyReceived(t *testing.T) {
	onOwnConsole(t, true, func() {
		h := kt.HoldSet(t, of(interrupt))
		h.C()
		ctrlC(t)
		awaitPending(t, h, interrupt)
		fmt.Println(readyToDie)
		h.Release()
	})
}

func TestReleaseHandsOnWhatNobodyLookedAt(t *testing.T) {
	onOwnConsole(t, false, func() {
		c, h := kt.Notify(interrupt), kt.HoldSet(t, of(interrupt))
		deliverFully(t, windows.CTRL_C_EVENT)
		kt.Must(t, h.Release())
		kt.Receive(t, "Ctrl-C", c)
		kt.Equal(t, "pending in the next hold", kt.HoldSet(t, of(interrupt)).Pending(), of())
	})
}

func TestTheFirstHoldReturnsAfterNotifyHasHadAClose(t *testing.T) {
	onOwnConsole(t, false, func() {
		c := kt.Notify(term)
		deliver(t, windows.CTRL_CLOSE_EVENT)
		kt.Receive(t, "SIGTERM", c)
		kt.Must(t, kt.HoldSet(t, of(interrupt, term)).Release())
	})
}

func TestCtrlCRacingWithReleaseIsNotLost(t *testing.T) {
	onOwnConsole(t, false, func() {
		c := kt.Notify(interrupt)
		stop := kt.Repeat(func() {
			h := kt.HoldSet(t, of(interrupt))
			runtime.Gosched()
			h.Release()
		})
		for range 50 {
			ctrlC(t)
			kt.Receive(t, "Ctrl-C", c)
		}
		stop()
		kt.Equal(t, "received twice", len(c), 0)
	})
}
