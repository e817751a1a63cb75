package api_test

import (
	"fmt"
	"syscall"
	"testing"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func observeEvents(t *testing.T) *sigmask.Observer {
	o, err := sigmask.Observe(of(interrupt, term))
	kt.Must(t, err)
	return o
}

func onlyNote(t *testing.T, o *sigmask.Observer, want sigmask.Info) {
	t.Helper()
	info, _ := o.Next()
	kt.Equal(t, "the note", info, want)
	noEventNoted(t, o)
}

func noEventNoted(t *testing.T, o *sigmask.Observer) {
	t.Helper()
	if info, ok := o.Next(); ok {
		t.Fatalf("there is a note of %v", info)
	}
}

func TestAnObserverTellsWhichEventOsSignalHasHad(t *testing.T) {
	for event, sig := range map[int]syscall.Signal{
		windows.CTRL_C_EVENT: interrupt, windows.CTRL_BREAK_EVENT: interrupt,
		windows.CTRL_CLOSE_EVENT: term, windows.CTRL_LOGOFF_EVENT: term, windows.CTRL_SHUTDOWN_EVENT: term,
	} {
		for _, held := range []bool{false, true} {
			kt.Run(t, fmt.Sprint(event, " held=", held), func(t *testing.T) {
				onOwnConsole(t, false, func() {
					c, o := kt.Notify(sig), observeEvents(t)
					if held {
						h := kt.HoldSet(t, of(sig))
						deliver(t, uintptr(event))
						awaitPending(t, h, sig)
						noEventNoted(t, o)
						kt.Must(t, h.Release())
					} else {
						deliver(t, uintptr(event))
					}
					kt.Receive(t, "the signal", c)
					onlyNote(t, o, infoOf(sig, event))
				})
			})
		}
	}
}

func TestAnObserverKeepsTheFirstEventUntilItStops(t *testing.T) {
	onOwnConsole(t, false, func() {
		kt.Notify(interrupt)
		o := observeEvents(t)
		deliverFully(t, windows.CTRL_BREAK_EVENT)
		deliverFully(t, windows.CTRL_C_EVENT)
		onlyNote(t, o, infoOf(interrupt, windows.CTRL_BREAK_EVENT))

		h := kt.HoldSet(t, of(interrupt))
		deliverFully(t, windows.CTRL_C_EVENT)
		take(t, h, interrupt, windows.CTRL_C_EVENT)
		kt.Must(t, h.Release())
		kt.Must(t, o.Stop())
		deliverFully(t, windows.CTRL_C_EVENT)
		noEventNoted(t, o)
	})
}

func TestAnObservedCtrlCEndsTheProcess(t *testing.T) {
	onOwnConsole(t, true, func() {
		observeEvents(t)
		fmt.Println(readyToDie)
		deliverFully(t, windows.CTRL_C_EVENT)
	})
}
