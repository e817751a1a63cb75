//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"os/signal"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func withOwnSignals(t *testing.T, body func()) { kt.Isolate(t, body) }
func sendInterrupt(t *testing.T)               { kt.KillSelf(t, syscall.SIGINT) }

func TestSIGTERMKillsAfterOsSignalHasHadAnEmptySet(t *testing.T) {
	kt.Child{DiesOf: syscall.SIGTERM}.Run(t, func() {
		none := sigmask.SigSet{}.Signals()
		signal.Ignore(none...)
		kt.Notify(none...)
		kt.DieOf(t, syscall.SIGTERM)
	})
}
