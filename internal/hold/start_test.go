//go:build linux || (freebsd && (amd64 || arm64))

package hold_test

import (
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/hold/source"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

// The forking thread can unblock a held realtime signal only once the kernel's queue is
// empty. Here that queue has more than the thread may take, and no other thread takes any.
func TestStartGivesUpInAFloodThatNeverEnds(t *testing.T) {
	const sent = 30
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		source.MaxExempt = sent / 3
		h := kt.Hold(t, rt)
		kt.QueueSelf(t, rt, sent)

		kt.Fails(t, sigmask.Start(kt.Self(t, "idle"), sigmask.Child{}), syscall.EAGAIN, sigmask.Name(rt))
		_, err := syscall.Wait4(-1, nil, syscall.WNOHANG, nil)
		kt.Fails(t, err, syscall.ECHILD)

		mask, _ := kt.ChildState(t, kt.StartWith(sigmask.Child{Blocked: sigmask.Of(rt)}))
		kt.Equal(t, "the mask of a child that is to block the signal", mask, sigmask.Of(rt))

		for value := range sent {
			kt.Equal(t, "value", kt.Take(t, h, rt).Value, value)
		}
		mask, _ = kt.ChildState(t, kt.StartWith(sigmask.Child{}))
		kt.Equal(t, "a child's mask after the flood", mask, sigmask.SigSet{})
	})
}
