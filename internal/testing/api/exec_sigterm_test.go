//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The program has not read its channel yet. A new Go program dies of a pending SIGTERM.
func TestExecPassesOnASIGTERMThatIsHeldAndNotOneThatOsSignalHas(t *testing.T) {
	kt.NeedHold(t)
	for name, diesOf := range map[string]syscall.Signal{"held": term, "not held": 0} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: diesOf}.Run(t, func() {
				if kt.Generation() > 0 {
					return
				}
				kt.Notify(term)
				if diesOf != 0 {
					kt.Hold(t, term)
				}
				kt.RaiseHere(t, term)
				kt.ReadyToDie()
				kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(term)})
			})
		})
	}
}
