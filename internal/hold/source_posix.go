//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"fmt"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// source is the handler, and the kernel's queue. This file decides what the handler does
// with each signal, read_posix.go reads what has come, and handon_posix.go gives it back.
type source struct {
	watcher *watch.Watcher // from the first hold on
	threads masks.Threads

	// What the handler is in front of, and why. See [source.mode].
	held, observed signals.Set
	counted        signals.Set // not held, but it discards a signal that is
	forExec        signals.Set // every thread is to block it, in execMode
	execMode       handler.Mode
	exempt         exemption

	arrived, noted, batch []siginfo.Info          // for the next Read
	seen                  [signals.Cap + 1]uint32 // [handler.LastArrival], at the last Read
	lookDue               atomic.Bool             // a mask has changed, or the timer may have fired
	look                  *time.Timer             // wakes the reader for [masks.Threads.FindDirected]
}

// restless returns the signals that add a record for each thread that they reach. The ring
// must not fill with those as threads come and go.
func restless() signals.Set { return masks.Blockable() }

// ownMask returns what the program blocks on this locked thread.
func ownMask() signals.Set {
	blocked, _ := masks.Own()
	return blocked
}

func (s *source) Catch(held, observed, anew signals.Set) (err error) {
	if !handler.Supported() {
		return kernel.Unsupported()
	}
	if added := held.Minus(s.held); !added.Empty() {
		if err := s.watcher.Begin(added); err != nil {
			return err
		}
	}
	counted := toCount(held)
	if added := counted.Minus(s.counted); !added.Empty() {
		err = s.watcher.Begin(added)
	}
	released := s.held.Minus(held)
	changed := anew.Union(released).Union(s.observed.Minus(observed)).Union(s.counted.Minus(counted)).Union(counted.Minus(s.counted))
	s.held, s.observed, s.counted = held, observed, counted

	enrol(anew.Intersect(held))
	s.configure(changed)
	if withdraw(released) {
		s.configure(released) // that may have made a signal ignored again
	}
	for sig := range changed.All() {
		if s.mode(sig) != handler.Forward || counted.Has(sig) {
			err = errors.Join(err, handler.Install(sig))
		} else {
			err = errors.Join(err, handler.Remove(sig))
		}
	}
	if released.Meets(masks.Blockable()) {
		s.readRing() // which waits for handlers that are still adding to a mask
		err = errors.Join(err, s.threads.Unblock(released))
		if s.look != nil && !held.Meets(masks.Blockable()) {
			s.look.Stop()
		}
	}
	return err
}

func (s *source) Open() error {
	if !handler.Supported() {
		return kernel.Unsupported()
	}
	if s.watcher == nil {
		watcher, wakeFD, err := watch.Open()
		if err != nil {
			return fmt.Errorf("opening the descriptors that a hold needs: %w", err)
		}
		s.watcher = watcher
		handler.Open(wakeFD)
	}
	return nil
}

// toCount returns the signals that are not held, and whose arrival discards one that is.
// It leaves out a stop signal that has no handler: the process then gets a new SIGCONT
// anyway, or its children are to inherit SIG_IGN.
func toCount(held signals.Set) (set signals.Set) {
	for sig := range signals.JobControl().Minus(held).All() {
		if signals.Discards(sig).Meets(held) && (sig == unix.SIGCONT || handler.Replaced(sig) > kernel.Ignore) {
			set = set.With(sig)
		}
	}
	return set
}

// mode returns what the handler is to do with sig.
func (s *source) mode(sig syscall.Signal) handler.Mode {
	switch held := s.held.Has(sig); {
	case masks.CanBlock && s.forExec.Has(sig):
		return s.execMode
	case held && signals.IsRealtime(sig):
		return handler.Block
	case held && masks.Blockable().Has(sig):
		return handler.Terminal
	case held:
		return handler.Record
	case s.observed.Has(sig) && handler.Replaced(sig) != kernel.Ignore:
		return handler.Note
	}
	return handler.Forward
}

// configure tells the handler what it may block, and the modes of set.
func (s *source) configure(set signals.Set) {
	handler.SetBlockable(s.held.Intersect(masks.Blockable()).Union(s.forExec), masks.CanBlock && !s.forExec.Empty())
	for sig := range set.All() {
		handler.SetMode(sig, s.mode(sig))
	}
}

// setForExec has the handler block set on each thread that it runs on, or is asked to.
func (s *source) setForExec(set signals.Set, mode handler.Mode) {
	changed := set.Union(s.forExec)
	s.forExec, s.execMode = set, mode
	s.configure(changed)
}

func (s *source) Merge(sig syscall.Signal) {
	// Start has the lock for a whole fork. Not merging costs only a second instance.
	if s.held.Has(sig) && kernel.ActionMu.TryLock() {
		handler.Taken(sig)
		kernel.ActionMu.Unlock()
	}
}
