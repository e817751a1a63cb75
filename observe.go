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
// Call [os/signal.Notify] first, since some calls of os/signal [displace] the handler.
//
// A signal that is taken from a hold is not noted. One that a hold or a section hands on is
// noted then, with its true sender.
//
// Observe refuses the sets that [Hold] refuses, and works wherever that does.
//
// [displace]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md#displaced-handlers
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
// false if there is none, and never waits for one. A signal is noted before [os/signal] hears
// of it.
//
// An observer has at most one note for each signal: the first since Next last returned that
// signal. A repeat has no note of its own, so notes and a channel's values need not pair off.
// To log every sender, take the signals from a hold.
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
