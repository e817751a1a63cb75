//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestTheRuntimesSignalsInterruptACallUnderSafeButNotUnderTheRecipe(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGURG, syscall.SIGPROF} {
		kt.Run(t, sigmask.Name(sig), func(t *testing.T) {
			thread := kt.Pin(t)
			stop := kt.Repeat(func() { thread.Kill(sig); time.Sleep(time.Millisecond) })
			defer stop()
			sleep := func() error {
				_, err := unix.Poll(nil, int(kt.Briefly.Milliseconds()))
				return err
			}
			kt.Eventually(t, "a call under Safe gets EINTR", func() bool { return sigmask.Do(sigmask.Safe(), sleep) == unix.EINTR })
			kt.Eventually(t, "the signal waits for the end of a call", func() bool {
				var pending sigmask.SigSet
				kt.Must(t, uninterrupted(func() (err error) {
					if err = sleep(); err == nil {
						pending, err = thread.Pending()
					}
					return err
				}))
				return pending.Has(sig)
			})
		})
	}
}
