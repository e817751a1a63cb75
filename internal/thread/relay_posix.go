//go:build linux || freebsd || openbsd || darwin

package thread

import (
	"context"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Relay gets signals that every thread blocks to their handler. It is for macOS, which leaves
// such a signal with the first thread, where only a sigwait that may sleep can reach it. The zero
// value is stopped.
type Relay struct {
	set  signals.Set
	stop func()
}

// Set returns the signals that are being relayed.
func (r *Relay) Set() signals.Set { return r.set }

// Start has a thread wait for set, unless that is empty. The relay must be stopped.
func (r *Relay) Start(set signals.Set) {
	if set.Empty() {
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := bubble.NewGate()
	r.set, r.stop = set, func() { cancel(); done.Wait() }
	bubble.Home{}.Go(func() {
		defer done.Open()
		kernel.WhileBlocked(set, func(signals.Set) { relay(ctx, set) })
	})
}

// Stop returns when each signal that was taken has had its handler. The rest stay pending.
func (r *Relay) Stop() {
	if r.stop != nil {
		r.stop()
	}
	*r = Relay{}
}

func relay(ctx context.Context, set signals.Set) {
	for {
		info, err := Wait(ctx, set, func() (none siginfo.Info, ok bool) { return none, false })
		if err != nil {
			return
		}
		kernel.Raise(info.Signal)
		kernel.Deliver(signals.One(info.Signal))
	}
}
