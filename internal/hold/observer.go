package hold

import (
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// An Observer notes who sends signals. The zero value is stopped.
type Observer struct{ observer dispatch.Observer }

// Begin observes set. It must be called once, on a zero Observer.
func (o *Observer) Begin(set signals.Set) error {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	return process.Observe(&o.observer, set)
}

// Next takes the oldest note of a signal of set.
func (o *Observer) Next(set signals.Set, info *siginfo.Info) bool {
	return process.Next(&o.observer, set, info)
}

// Stop ends the noting.
func (o *Observer) Stop() error {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	return process.Stop(&o.observer)
}
