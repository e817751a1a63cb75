//go:build linux || freebsd || openbsd || darwin

package source

import (
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// System is the handler, and the kernel's queue. This file decides what the handler does with
// each signal. The others read what has come, give it back, and see a fork or an exec through.
type System struct {
	watcher *watch.Watcher // from the first hold or section on
	threads masks.Threads

	// What the handler is in front of, and why. See [System.mode].
	claims  dispatch.Claims
	ignored signals.Set // by the program, when that was last looked at
	stamped signals.Set // not caught, but it discards a signal that is
	exec    execution
	exempt  exemption
	relay   thread.Relay // of the held signals that are unreachable

	// Since the last look at the threads, one may have gone to the Go runtime's handler with
	// one of these, uncounted.
	exposed signals.Set

	arrived, noted, batch []siginfo.Info          // for the next Read
	seen                  [signals.Cap + 1]uint32 // [handler.LastArrival], at the last Read
	lookDue               atomic.Bool             // a mask has changed, or the timer may have fired
	look                  *time.Timer             // wakes the reader for [masks.Threads.FindDirected]
}

// unreachable are the signals that every thread blocks, since the process began that way, on
// a kernel that has no call to poll for them.
var unreachable = func() (set signals.Set) {
	if runtime.GOOS == "darwin" {
		set, _ = masks.Own()
	}
	return set
}()

// Restless returns the signals that add a record for each thread that they reach. The ring
// must not fill with those as threads come and go.
func Restless() signals.Set { return masks.Blockable() }

func (s *System) Open() error {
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

func (s *System) Catch(c dispatch.Claims, anew signals.Set) (err error) {
	if !handler.Supported() {
		return kernel.Unsupported()
	}
	old, stamped := s.claims, toStamp(c.Caught())
	if added := watched(c, stamped).Minus(watched(old, s.stamped)); !added.Empty() {
		if err := s.watcher.Begin(added); err != nil {
			return err
		}
	}
	if set := c.Held.Intersect(unreachable); set != s.relay.Set() {
		s.relay.Stop()
		defer s.relay.Start(set)
	}
	changed := anew.Union(differ(old.Held, c.Held)).Union(differ(old.Observed, c.Observed)).Union(differ(s.stamped, stamped))
	released := s.caught()
	s.claims, s.stamped = c, stamped

	updateEnrolments(c, anew)
	s.setBlockable()
	for sig := range changed.Union(differ(old.Guarded, c.Guarded)).All() {
		if !changed.Has(sig) && handler.Lasts(sig) { // the usual start or end of a section
			handler.SetMode(sig, s.mode(sig))
		} else if e := s.apply(sig); e != nil {
			err = errors.Join(err, e)
		}
	}
	s.awaitEffects(anew.Union(c.Guarded.Minus(old.Guarded)).Intersect(s.caught()))
	// Sections read no backlog, so what a hold leaves to them must reach the handler again.
	if released = released.Minus(s.caught()).Union(old.Held.Minus(c.Held)); released.Meets(masks.Blockable()) {
		s.readRing() // which waits for handlers that are still adding to a mask
		err = errors.Join(err, s.threads.Unblock(released))
		if s.look != nil && !c.Caught().Meets(masks.Blockable()) {
			s.look.Stop()
		}
	}
	return err
}

// Doubtful returns the signals of set that a section must catch anew. It may overlap any call, so
// that sections make their system calls side by side. SIGPIPE always needs its enrolment renewed.
func (*System) Doubtful(set signals.Set) (doubtful signals.Set) {
	for sig := range set.All() {
		if sig == unix.SIGPIPE || !handler.StillLasts(sig) {
			doubtful = doubtful.With(sig)
		}
	}
	return doubtful
}

func differ(a, b signals.Set) signals.Set { return a.Minus(b).Union(b.Minus(a)) }

// caught returns the signals that the handler is to record.
func (s *System) caught() signals.Set { return s.claims.Held.Union(s.claims.Guarded.Minus(s.ignored)) }

// watched returns the signals that the watcher must be able to find on their way. A section
// does without that, which costs a system call, where nothing depends on it.
func watched(c dispatch.Claims, stamped signals.Set) signals.Set {
	return c.Held.Union(stamped).Union(c.Guarded.Intersect(signals.Realtime().Union(signals.JobControl())))
}

// toStamp returns the signals that are not caught, and whose arrival discards one that is.
// It leaves out a stop signal that has no handler: the process then gets a new SIGCONT
// anyway, or its children are to inherit SIG_IGN.
func toStamp(caught signals.Set) (set signals.Set) {
	if !caught.Meets(signals.JobControl()) {
		return set
	}
	for sig := range signals.JobControl().Minus(caught).Minus(kernel.Borrowed()).All() {
		if signals.Discards(sig).Meets(caught) && (sig == unix.SIGCONT || handler.Replaced(sig) > kernel.Ignore) {
			set = set.With(sig)
		}
	}
	return set
}

// apply gives sig its mode, and puts the handler in front of it if that calls for one.
func (s *System) apply(sig syscall.Signal) error {
	for s.claims.Caught().Union(s.claims.Observed).Union(s.stamped).Has(sig) {
		action := handler.Look(sig)
		if s.ignored = s.ignored.Without(sig); action.Replaced() == kernel.Ignore || kernel.Borrowed().Has(sig) {
			s.ignored = s.ignored.With(sig)
		}
		mode := s.mode(sig)
		if mode == handler.Forward && !s.stamped.Has(sig) {
			break
		}
		handler.SetMode(sig, mode)
		done, overRuntime, err := action.Install()
		if overRuntime {
			s.exposed = s.exposed.With(sig)
		}
		if done || err != nil {
			return err
		}
		// The action may have changed since the runtime is dying. If its signal were caught
		// once more, it would give up and exit with status 2.
		s.awaitEffects(s.caught().Intersect(signals.One(sig)))
	}
	handler.SetMode(sig, handler.Forward)
	return handler.Remove(sig)
}

// mode returns what the handler is to do with sig.
func (s *System) mode(sig syscall.Signal) handler.Mode {
	switch caught := s.caught().Has(sig); {
	case caught && s.exec.confined.Has(sig) && s.exec.resend:
		return handler.PutBack
	case caught && (s.exec.confined.Has(sig) || signals.IsRealtime(sig)):
		return handler.Block
	case caught && masks.Blockable().Has(sig):
		return handler.Terminal
	case caught:
		return handler.Record
	case s.claims.Observed.Minus(s.ignored).Has(sig):
		return handler.Note
	}
	return handler.Forward
}

func (s *System) setBlockable() {
	handler.SetBlockable(s.claims.Caught().Intersect(masks.Blockable()).Union(s.exec.confined), !s.exec.confined.Empty())
}

// awaitEffects returns when no signal of set that came before it was caught is still on its
// way to its effect. The handler knows of most that it has forwarded. Only the threads can tell
// of the others, and of one that the kernel has given straight to the runtime.
func (s *System) awaitEffects(set signals.Set) {
	for sig := range set.All() {
		if handler.AwaitForwarded(sig) {
			s.exposed = s.exposed.With(sig)
		}
	}
	if s.exposed.Meets(set) {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		s.watcher.WaitForRuntime()
		s.exposed = signals.Set{}
	}
}

func (s *System) Ignoring(set signals.Set) (ignoring signals.Set) {
	for sig := range set.All() {
		if wasIgnored(sig) || handler.Replaced(sig) == kernel.Ignore {
			ignoring = ignoring.With(sig)
		}
	}
	return ignoring
}

func (s *System) Merge(sig syscall.Signal) {
	// Not merging costs only a second instance.
	if s.claims.Held.Has(sig) && kernel.ActionMu.TryLock() {
		handler.Taken(sig)
		kernel.ActionMu.Unlock()
	}
}
