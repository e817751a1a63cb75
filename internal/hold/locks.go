package hold

import (
	"sync"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/thread"
)

var (
	// forkMu admits one fork or exec with a chosen mask.
	forkMu sync.Mutex

	// frozen are the signals whose action must not change until that fork is over: it has
	// borrowed them, or would have, had they not been held. [kernel.ActionMu] guards it.
	frozen signals.Set
)

// lockActions takes [kernel.ActionMu], once no fork needs the actions of set as they are.
func lockActions(set signals.Set) {
	if kernel.ActionMu.Lock(); frozen.Meets(set) {
		kernel.ActionMu.Unlock()
		forkMu.Lock()
		defer forkMu.Unlock()
		kernel.ActionMu.Lock()
	}
}

// unlockActions follows any call that may have released a signal. The kernel cannot tell a
// thread in sigwait of one that has been kept, so this does.
func unlockActions() {
	kernel.ActionMu.Unlock()
	if kept := process.Kept(); !kept.Empty() {
		thread.WakeWaiters(kept)
	}
}
