package hold

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/goroutine"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/section"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var turns = section.New(keeper{})

// keeper is the dispatcher, for sections. They leave an ignored signal alone, so they need not
// wait for a fork that has borrowed one.
type keeper struct{}

func (keeper) Doubtful(set signals.Set) signals.Set { return system.Doubtful(set) }

func (keeper) Guard(set, doubtful signals.Set) error {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	return process.Guard(set, doubtful)
}

func (keeper) Unguard(set signals.Set) error {
	kernel.ActionMu.Lock()
	defer unlockActions()
	return process.Unguard(set)
}

func (keeper) Waiting() signals.Set { return process.Waiting() }

// BeginSection returns once this goroutine is in a section of set.
func BeginSection(set signals.Set) (section.Section, error) {
	return turns.Begin(section.Owner(goroutine.Self()), set)
}

// EndSection ends this goroutine's innermost section.
func EndSection(s section.Section) error { return turns.End(s) }

// RaiseDefault takes the kernel's default action for sig, once it is its turn.
func RaiseDefault(sig syscall.Signal) error {
	if !kernel.DefaultActs(sig) {
		return kernel.RaiseDefault(sig)
	}
	return turns.Raise(section.Owner(goroutine.Self()), sig, func() error { return kernel.RaiseDefault(sig) })
}
