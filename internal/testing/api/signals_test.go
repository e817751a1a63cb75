//go:build linux || freebsd || openbsd || darwin || windows

package api_test

import (
	"os"
	"os/signal"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Each function of os/signal gets a set, and then the process gets SIGINT. The set of SIGINT
// shows that the check can tell.
func TestOsSignalActsOnTheSignalsOfASetAndNoOthers(t *testing.T) {
	// withdraws is for the two functions that undo a Notify.
	withdraws := func(call func(...os.Signal)) func(*testing.T, []os.Signal) bool {
		return func(t *testing.T, sigs []os.Signal) bool {
			c := kt.Notify(syscall.SIGINT)
			call(sigs...)
			interruptSelf(t)
			return len(c) == 0
		}
	}
	for name, actsOnSIGINT := range map[string]func(*testing.T, []os.Signal) bool{
		"Notify": func(t *testing.T, sigs []os.Signal) bool {
			c := kt.Notify(sigs...)
			interruptSelf(t)
			return len(c) > 0
		},
		"NotifyContext": func(t *testing.T, sigs []os.Signal) bool {
			ctx, stop := signal.NotifyContext(t.Context(), sigs...)
			defer stop()
			interruptSelf(t)
			wait := kt.Briefly
			if sigs[0] == syscall.SIGINT {
				wait = kt.Patience
			}
			select {
			case <-ctx.Done():
			case <-kt.Within(t, wait).Done():
			}
			return ctx.Err() != nil
		},
		"Ignore": withdraws(signal.Ignore),
		"Reset":  withdraws(signal.Reset),
	} {
		for setName, set := range map[string]sigmask.SigSet{
			"empty": {}, "SIGTERM": sigmask.Of(syscall.SIGTERM), "both": sigmask.Of(syscall.SIGINT, syscall.SIGTERM),
		} {
			kt.Run(t, name+"/"+setName, func(t *testing.T) {
				withOwnSignals(t, func() {
					kt.Equal(t, "it has acted on SIGINT", actsOnSIGINT(t, set.Signals()), set.Has(syscall.SIGINT))
				})
			})
		}
	}
}

// interruptSelf returns when os/signal has given a SIGINT to every channel that wants it.
func interruptSelf(t *testing.T) {
	c := kt.Notify(syscall.SIGINT)
	sendInterrupt(t)
	kt.Receive(t, "SIGINT", c)
	signal.Stop(c) // It waits for the lock under which the channels are served.
}
