//go:build linux || freebsd

package masks

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// mayTake reports whether a thread may yet take a signal of set, which all are to block. Only
// FreeBSD needs to know, but the rule is pure, so its test runs on Linux too.
func mayTake(t proc.ThreadState, set signals.Set, told int, unanswered bool) bool {
	const tries = 4 // a thread in sigwait never blocks what it waits for
	switch {
	case told == 0:
		return true
	case unanswered: // one that blocks everything for good never answers
		return t.InRuntime() || !t.Blocked.Has(handler.InterruptSignal) || !t.Blocked.Has(syscall.SIGSEGV)
	}
	// A thread that answered just before a plain call has undone its answer, and the runtime may
	// park it before it has noticed. The runtime's own mask hides that.
	return told < tries && (t.InRuntime() || !set.Minus(t.Blocked).Empty())
}
