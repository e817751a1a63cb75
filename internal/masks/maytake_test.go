//go:build linux || freebsd

package masks

import (
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

func TestWhichThreadsAnExecWaitsFor(t *testing.T) {
	set, none, runtimes := signals.Of(syscall.SIGTERM, syscall.SIGHUP), signals.Set{}, signals.All().With(32)
	for name, c := range map[string]struct {
		blocked    signals.Set
		told       int
		unanswered bool
		want       bool
	}{
		"new":                            {set, 0, false, true},
		"answered":                       {set, 1, false, false},
		"without a processor":            {none, 1, true, true},
		"in Do, without a processor":     {signals.Safe(), 1, true, true},
		"in a mask call":                 {signals.Safe().With(syscall.SIGPROF), 1, true, true},
		"in the runtime's handler":       {runtimes, 1, true, true},
		"blocks everything for good":     {signals.Full(), 1, true, false},
		"has undone its answer":          {none, 1, false, true},
		"has undone a part of it":        {signals.One(syscall.SIGHUP), 1, false, true},
		"may have, behind a preemption":  {runtimes, 1, false, true},
		"waits for the signal, for good": {none, 4, false, false},
	} {
		if got := mayTake(proc.ThreadState{Blocked: c.blocked}, set, c.told, c.unanswered); got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
