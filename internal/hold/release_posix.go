//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// end gives the signals of set back to the program.
func (s *state) end(set signals.Set) error {
	if set.Empty() {
		return nil
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if blocked, _ := masks.Own(); blocked.Meets(set) {
		return s.endOnAnotherThread(set)
	}
	return s.endHere(set, signals.Set{})
}

// endOnAnotherThread is for a locked caller whose own mask is in the way. If the other
// thread blocks some of set too, the process was started with that blocked.
func (s *state) endOnAnotherThread(set signals.Set) (err error) {
	done := bubble.NewGate()
	go func() {
		defer done.Open()
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		blocked, _ := masks.Own()
		err = s.endHere(set, blocked)
	}()
	done.Wait()
	return err
}

func (s *state) endHere(set, blocked signals.Set) error {
	// What every thread blocks can stay in the kernel, unless it would overtake.
	s.drain(set.Minus(blocked.Minus(s.pending.signals)), watch.Likely)
	err := s.uninstall(set)
	return errors.Join(err, handOn(s.pending.takeAll(set), blocked))
}

// uninstall leaves in the queue all that the handler will ever record of set.
func (s *state) uninstall(set signals.Set) (err error) {
	for sig := range set.All() {
		handler.SetMode(sig, handler.Forward)
		err = errors.Join(err, handler.Remove(sig))
	}
	s.readRing()
	s.held = s.held.Minus(set)
	handler.SetBlockable(s.held.Intersect(masks.Blockable()), false)
	if s.look != nil && !s.held.Meets(masks.Blockable()) {
		s.look.Stop()
	}
	err = errors.Join(err, s.countJobControl(), s.threads.Unblock(set))
	withdraw(set)
	return err
}

// handOn delivers signals that are no longer held. Raising one on this thread means
// that its action has run, or ended the process, by the time handOn returns.
func handOn(pending []siginfo.Info, blocked signals.Set) (err error) {
	note := func(e error) {
		if e != nil && !errors.Is(err, e) {
			err = errors.Join(err, e)
		}
	}
	var stop unix.Signal
	for _, info := range pending {
		switch sig := info.Signal; {
		case masks.FromTerminal(info):
		case blocked.Has(sig):
			if kernel.SendAgain(info) != nil {
				note(unix.Kill(unix.Getpid(), sig))
			}
		case signals.Stopping().Has(sig) && kernel.Handler(sig) == kernel.Default:
			if stop == 0 || sig < stop {
				stop = sig
			}
		default:
			note(kernel.Raise(sig))
		}
	}
	// The process stops once, since its SIGCONT would discard the other stop signals.
	if stop != 0 {
		note(kernel.Raise(stop))
	}
	return err
}
