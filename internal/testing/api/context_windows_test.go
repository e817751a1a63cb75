package api_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"golang.org/x/sys/windows"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestCtrlCEndsAContextAndASecondTheProcess(t *testing.T) {
	onOwnConsole(t, true, func() {
		ctx, stop := kt.NotifyContext(t, t.Context(), interrupt)
		ctrlC(t)
		kt.Equal(t, "info", kt.AwaitCause(t, ctx, interrupt), infoOf(interrupt, windows.CTRL_C_EVENT))
		kt.Fails(t, context.Cause(ctx), context.Canceled, "SIGINT")
		stop()
		fmt.Println(readyToDie)
		ctrlC(t)
		time.Sleep(kt.Patience)
	})
}

func TestASecondCtrlCBeforeStopWaitsForIt(t *testing.T) {
	onOwnConsole(t, true, func() {
		ctx, stop := kt.NotifyContext(t, t.Context(), interrupt)
		ctrlC(t)
		kt.AwaitCause(t, ctx, interrupt)
		deliverFully(t, windows.CTRL_C_EVENT)
		fmt.Println(readyToDie)
		stop()
	})
}

func TestACloseEndsAContextAndLeavesTimeToCleanUp(t *testing.T) {
	onOwnConsole(t, false, func() {
		ctx, stop := kt.NotifyContext(t, t.Context(), interrupt, term)
		thread := deliver(t, windows.CTRL_CLOSE_EVENT)
		kt.Equal(t, "info", kt.AwaitCause(t, ctx, term), infoOf(term, windows.CTRL_CLOSE_EVENT))
		stop()
		kt.Equal(t, "the handler has returned", endsWithin(t, thread, kt.Briefly), false)
	})
}

func TestAFirstHoldOfNothingWaitsForItsContext(t *testing.T) {
	for name, wait := range emptyWaits {
		kt.Run(t, name, func(t *testing.T) { onOwnConsole(t, false, func() { wait(t) }) })
	}
}
