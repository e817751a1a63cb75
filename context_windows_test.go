package sigmask_test

import (
	"fmt"
	"testing"
	"time"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestCtrlCEndsAContextAndASecondTheProcess(t *testing.T) {
	onOwnConsole(t, true, func() {
		ctx, stop := kt.NotifyContext(t, t.Context(), interrupt)
		ctrlC(t)
		kt.AwaitCause(t, ctx, interrupt)
		stop()
		fmt.Println(readyToDie)
		ctrlC(t)
		time.Sleep(kt.Patience)
	})
}
