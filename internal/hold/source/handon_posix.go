//go:build linux || freebsd || openbsd || darwin

package source

import (
	"errors"
	"fmt"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

func (*System) Blocked() signals.Set {
	blocked, _ := masks.Own()
	return blocked
}

func (*System) Elsewhere(f func(blocked signals.Set) error) error { return masks.Elsewhere(f) }

// Raise sends the signals to this locked thread, so each action has run, or ended the
// process, by the time that it returns. But see [kernel.RaiseInfo].
func (s *System) Raise(list []siginfo.Info) (heard signals.Set, err error) {
	var stops, foreign, failed signals.Set
	for sig := range signalsOf(list).All() {
		switch action := handler.Replaced(sig); {
		case action == kernel.Default && signals.Stopping().Has(sig):
			stops = stops.With(sig)
		case handler.IsForeign(action):
			heard, foreign = heard.With(sig), foreign.With(sig)
		case action != kernel.Ignore:
			heard = heard.With(sig)
		}
	}
	check := func(sig syscall.Signal, e error) {
		if e != nil {
			failed, err = failed.With(sig), errors.Join(err, e)
		}
	}
	// Only a foreign handler has a use for the siginfo_t. The runtime's would crash the program
	// for a SIGSTKFLT that has any code but a user's.
	filtered := !foreign.Empty() && proc.MayBeFiltered()
	for _, info := range list {
		switch sig := info.Signal; {
		case stops.Union(failed).Has(sig):
		case foreign.Has(sig):
			check(sig, kernel.RaiseInfo(info, filtered))
		default:
			check(sig, kernel.Raise(sig))
		}
	}
	// The process stops once, since its SIGCONT would discard the other stop signals.
	for sig := range stops.All() {
		check(sig, kernel.Stop(sig))
		heard = heard.With(sig)
		break
	}
	return heard.Minus(failed), err
}

func signalsOf(list []siginfo.Info) (set signals.Set) {
	for _, info := range list {
		set = set.With(info.Signal)
	}
	return set
}

func (s *System) PutBack(list []siginfo.Info) (r dispatch.Receipt, err error) {
	ordered := signalsOf(list).Intersect(signals.Realtime())
	before, counts := s.watcher.Queued(ordered)
	ahead, _ := kernel.Sigpending()
	for _, info := range list {
		if !masks.CanBlock && s.exec.begun { // only this thread blocks it
			err = kernel.Raise(info.Signal)
		} else {
			info, err = kernel.SendAgain(info)
		}
		if r.LastInDoubt = err == kernel.ErrMayBeDropped; err == nil || r.LastInDoubt {
			r.Copies = append(r.Copies, info)
		}
		if err != nil {
			return r, fmt.Errorf("keeping %s pending: %w", signals.Name(info.Signal), err)
		}
	}
	after, _ := s.watcher.Queued(ordered)
	r.Overtaken = !ordered.Empty() && (ahead.Meets(ordered) || counts && after-before > len(list))
	return r, nil
}
