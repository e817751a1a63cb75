//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

import (
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

func TestAHoldCoversAThreadThatCMade(t *testing.T) {
	kt.Child{DiesOf: syscall.SIGTERM}.Run(t, func() {
		sigs := []syscall.Signal{syscall.SIGTERM}
		if rt, err := sigmask.Realtime(1); err == nil {
			sigs = append(sigs, rt)
		}
		kt.Equal(t, "the thread has started", Start(sigs[len(sigs)-1]), true)
		for _, sig := range sigs {
			h, err := sigmask.Hold(sigmask.Of(sig))
			kt.Must(t, err)
			for range 100 {
				Raise(sig)
				info, err := h.Wait(kt.Within(t, kt.Patience))
				kt.Must(t, err)
				kt.Equal(t, "signal", info.Signal, sig)
			}
			kt.Must(t, h.Release())
			kt.Equal(t, "the thread is left with it blocked", Blocks(), false)
		}

		h, err := sigmask.Hold(sigmask.Of(syscall.SIGTERM))
		kt.Must(t, err)
		Raise(syscall.SIGTERM)
		kt.ReadyToDie()
		t.Fatal(h.Release())
	})
}
