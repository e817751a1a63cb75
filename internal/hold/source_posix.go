//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"fmt"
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

// source is the handler, and the kernel's queue.
type source struct {
	watcher *watch.Watcher
	threads masks.Threads
	look    *time.Timer // wakes the reader for [masks.Threads.FindDirected]

	// counted has the handler although it is not held, because it discards a signal
	// that is. seen is when each job-control signal had last arrived.
	counted signals.Set
	seen    [signals.Cap + 1]uint32

	batch       []siginfo.Info
	fullBatches int // in a row, from the kernel's queue
	exempt      exemption
}

// begin also takes back the signals of set that are held already, in case someone
// has replaced the handler.
func (s *state) begin(set signals.Set) error {
	if err := s.open(); err != nil {
		return err
	}
	if err := s.watcher.Begin(set.Minus(s.held)); err != nil {
		return err
	}
	enrol(set)
	s.held = s.held.Union(set)
	handler.SetBlockable(s.held.Intersect(masks.Blockable()), false)
	for sig := range set.All() {
		handler.SetMode(sig, modeOf(sig))
		if err := handler.Install(sig); err != nil {
			return err
		}
	}
	return s.countJobControl()
}

func (s *source) open() error {
	if s.watcher != nil {
		return nil
	}
	if !handler.Supported() {
		return kernel.Unsupported()
	}
	watcher, wakeFD, err := watch.Open()
	if err != nil {
		return fmt.Errorf("opening the descriptors that a hold needs: %w", err)
	}
	s.watcher = watcher
	handler.Open(wakeFD)
	return nil
}

func modeOf(sig syscall.Signal) handler.Mode {
	switch {
	case signals.Realtime().Has(sig):
		return handler.Block
	case masks.Blockable().Has(sig):
		return handler.Terminal
	}
	return handler.Record
}

// countJobControl puts the handler in front of each signal that discards a held one.
// It leaves alone a stop signal that has no handler: the process then gets a new
// SIGCONT anyway, or its children are to inherit SIG_IGN.
func (s *state) countJobControl() (err error) {
	var wanted signals.Set
	for sig := range signals.JobControl().Minus(s.held).All() {
		if signals.Discards(sig).Meets(s.held) && (sig == unix.SIGCONT || handler.Replaced(sig) > kernel.Ignore) {
			wanted = wanted.With(sig)
		}
	}
	for sig := range s.counted.Minus(wanted).Minus(s.held).All() {
		err = errors.Join(err, handler.Remove(sig))
	}
	for sig := range wanted.Minus(s.counted).All() {
		err = errors.Join(err, s.watcher.Begin(signals.One(sig)), handler.Install(sig))
	}
	s.counted = wanted
	return err
}

// needsReader is true for the signals that add a record for each thread, since the
// ring must not fill as threads come and go.
func needsReader(set signals.Set) bool { return set.Meets(masks.Blockable()) }

func (s *state) poll() {
	s.readRing()
	switch after := s.threads.FindDirected(); {
	case after > 0 && s.look == nil:
		s.look = time.AfterFunc(after, s.wake)
	case after > 0:
		s.look.Reset(after)
	}
}

func (s *source) sleep() { handler.Sleep(s.watcher.Sleep) }
func (s *source) wake()  { s.watcher.Wake() }
