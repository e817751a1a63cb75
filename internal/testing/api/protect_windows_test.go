package api_test

import (
	"fmt"
	"syscall"
	"testing"

	"golang.org/x/sys/windows"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func survives(t *testing.T, body func()) { onOwnConsole(t, false, body) }

// diesOfCtrlC wants the process to end after body has called ready, and before it returns.
func diesOfCtrlC(t *testing.T, body func(ready func())) {
	onOwnConsole(t, true, func() { body(func() { fmt.Println(readyToDie) }) })
}

// pressCtrlC returns once the handlers have.
func pressCtrlC(t *testing.T) { deliverFully(t, windows.CTRL_C_EVENT) }

// The console ends the process when the handlers of a close return.
func TestACloseWaitsForASection(t *testing.T) {
	onOwnConsole(t, true, func() {
		kt.Protect(t, justTerm, func() {
			thread := deliver(t, windows.CTRL_CLOSE_EVENT)
			h := kt.HoldSet(t, justTerm)
			awaitPending(t, h, syscall.SIGTERM)
			kt.Must(t, h.Release())
			kt.Equal(t, "the handlers have returned", endsWithin(t, thread, kt.Briefly), false)
			fmt.Println(readyToDie)
		})
	})
}

func TestTheConsolesCtrlCGetsThroughSectionsThatKeepOverlapping(t *testing.T) {
	survives(t, func() {
		c := kt.Notify(syscall.SIGINT)
		relay(t, func(f func()) { kt.Protect(t, justCtrlC, f) })
		ctrlC(t)
		kt.Receive(t, "Ctrl-C", c)
	})
}
