package goruntime

import (
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestOsSignalCannotHaveARealtimeSignal(t *testing.T) {
	rt := kt.Realtime(t, 0)
	kt.Child{DiesOf: rt}.Run(t, func() {
		c := kt.Notify(rt)
		kt.ReadyToDie()
		kt.Send(t, rt, 1)
		kt.Receive(t, "the signal", c)
	})
}
