package hold_test

import (
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Whoever puts a default action back has no other place to keep the signal.
func TestAStandardSignalIsSentAgainAtAFullQueue(t *testing.T) {
	kt.Child{Inherit: kt.BlockAtStart(t, syscall.SIGUSR2)}.Run(t, func() {
		kt.Pin(t)
		kt.LimitQueue(t, 0)
		kernel.SendAgain(siginfo.Queued(syscall.SIGUSR2, 1, 1, 1)) // the error is of its details
		pending, err := kernel.Sigpending()
		kt.Must(t, err)
		kt.Equal(t, "pending", pending.Meets(usr2), true)
	})
}
