package sigmask

import (
	"os"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// An Observer has notes of who sent signals. Its methods are safe for concurrent use.
type Observer struct {
	set      SigSet
	observer hold.Observer
}

// Observe notes who sends the signals of set, and changes nothing else. Each has the effect
// that it would have had: on [os/signal], a hold, a C handler, or by default. One that is
// ignored stays ignored, in children too, and is not noted. So a library may observe, and
// any number of observers and holds may overlap. An observer needs no goroutine or descriptor.
//
// Call [os/signal.Notify] first: the calls of os/signal that displace a hold's handler
// displace this one too, until the next Observe. The package comment lists them.
//
// A signal that is taken from a hold is not noted. One that [Held.Release] hands on is
// noted then, with its true sender.
//
// Observe refuses the sets that [Hold] refuses, and works wherever that does. The rare cases
// in which it does change something are in docs/internals.md, "Limits of an observer".
func Observe(set SigSet) (*Observer, error) {
	set, err := catchable("Observe", set)
	if err != nil {
		return nil, err
	}
	o := &Observer{set: set}
	if err := o.observer.Begin(set.bits); err != nil {
		return nil, setError("Observe", set, err)
	}
	return o, nil
}

// Next takes the oldest note of one of sigs, or of any signal if none is given. It reports
// false if there is none, and never waits for one. By the time an [os/signal] channel has a
// signal, or a context of [os/signal.NotifyContext] has ended, its note is there.
//
// An observer has at most one note for each signal: the first since Next last returned that
// signal. That is the one which a channel with room for one would keep.
func (o *Observer) Next(sigs ...os.Signal) (Info, bool) {
	var set signals.Set
	if len(sigs) == 0 {
		set = o.set.bits
	}
	for _, sig := range sigs {
		if n, ok := sig.(syscall.Signal); ok {
			set = set.With(n)
		}
	}
	var info siginfo.Info
	if !o.observer.Next(set, &info) {
		return noInfo, false
	}
	return newInfo(&info), true
}

// Stop ends the noting. [Observer.Next] still returns the notes from before. A second Stop
// does nothing.
func (o *Observer) Stop() error { return setError("Stop", o.set, o.observer.Stop()) }
