package source

import (
	"errors"
	"slices"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/hold/console"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// System is the console control handler.
type System struct {
	noBacklog
	console.Handler
}

func (s *System) Catch(c dispatch.Claims, anew signals.Set) error {
	return s.Handler.Catch(c.Caught(), c.Observed, anew)
}

func (s *System) Read(signals.Set) (held, noted []siginfo.Info, more bool) {
	held, noted = s.Records()
	return held, noted, false
}

// Raise begins with SIGTERM, since no other event gets past its waiting handler. The handler
// of a SIGTERM that was taken goes on waiting, so that the program has all the time that
// Windows grants.
func (s *System) Raise(list []siginfo.Info) (heard signals.Set, err error) {
	for _, info := range slices.SortedFunc(slices.Values(list), func(a, b siginfo.Info) int { return int(b.Signal - a.Signal) }) {
		if e := s.HandOn(info); e != nil {
			err = errors.Join(err, e)
		} else {
			heard = heard.With(info.Signal)
		}
	}
	return heard, err
}
