//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// inKernel calls exec with all that is pending of set in the kernel's queue for the
// process, the only place where it survives. If exec fails, it is all back in order.
func (s *state) inKernel(set signals.Set, exec func() error) (err error) {
	if set.Empty() {
		return exec()
	}
	var sent []siginfo.Info
	defer func() {
		setModes(set, modeOf)
		s.takeBack(sent)
		handler.SetBlockable(s.held.Intersect(masks.Blockable()), false)
		err = errors.Join(err, s.threads.Unblock(signals.All()))
	}()
	for n := 0; n < maxBacklog && s.threads.DeliverDirected(set); n++ {
		s.readRing() // another thread's own queue ends with it
	}
	if _, err = masks.Sigprocmask(kernel.Block, set); err != nil {
		return err
	}
	listed := true
	if masks.CanBlock {
		if sent, listed, err = s.resendInOrder(set); err != nil {
			return err
		}
		// A thread that is born from now on, or unblocks set, passes on what it gets.
		setModes(set, func(syscall.Signal) handler.Mode { return handler.PutBack })
	}
	s.readRing()
	late := s.pending.takeAll(set)
	sent = append(sent, late...)
	if err = resend(late); err != nil {
		return err
	}
	if !listed {
		s.letThreadsTake(set, sent)
	}
	return exec()
}

func setModes(set signals.Set, mode func(syscall.Signal) handler.Mode) {
	for sig := range set.All() {
		handler.SetMode(sig, mode(sig))
	}
}

// resendInOrder blocks set on every thread, and moves the queue to the kernel's. It
// starts over, for a while, if a thread takes a signal or a sender gets in between. It
// reports whether it could list the threads.
func (s *state) resendInOrder(set signals.Set) (sent []siginfo.Info, listed bool, err error) {
	const patience = 500 * time.Millisecond
	blockable, done := set.Union(s.held.Intersect(masks.Blockable())), map[kernel.ThreadID]bool{kernel.Self(): true}
	if _, err := s.threads.BlockEverywhere(blockable, done); err != nil {
		return nil, false, err
	}
	setModes(set, func(syscall.Signal) handler.Mode { return handler.Block })
	s.bringIn(set, set, watch.Every)
	for start := kernel.Now(); ; s.takeBack(sent) {
		ordered := s.pending.signals.Intersect(set).Intersect(signals.Realtime())
		s.drain(ordered, watch.Every)
		sent = s.pending.takeAll(set)
		before, counts := s.watcher.Queued(set)
		ahead, _ := kernel.Sigpending()
		if err := resend(sent); err != nil {
			return sent, false, err
		}
		after, _ := s.watcher.Queued(set)
		overtaken := ahead.Meets(ordered) || counts && !ordered.Empty() && after-before > len(sent)

		listed, err := s.threads.BlockEverywhere(blockable, done)
		if !listed && !ordered.Empty() {
			s.letThreadsTake(set, sent)
		}
		s.readRing()
		if err != nil || !overtaken && !s.pending.signals.Meets(set) || kernel.Now()-start > patience {
			return sent, listed, err
		}
	}
}

// letThreadsTake has each thread that does not block set yet take one of sent, and so
// block it. It returns when the kernel's queue has kept them for a while, or one is
// back in the hold's.
func (s *state) letThreadsTake(set signals.Set, sent []siginfo.Info) {
	// A thread that has been woken may have to wait out others' time slices. If threads
	// keep starting, there is never a rest.
	const enough = 250 * time.Millisecond
	threads, _ := runtime.ThreadCreateProfile(nil)
	patience := 2*time.Second + time.Duration(threads)*20*time.Millisecond
	var queued signals.Set
	for _, info := range sent {
		queued = queued.With(info.Signal)
	}
	start := kernel.Now()
	quiet, changes := start, handler.MaskChanges()
	for pause := (kernel.Backoff{}); !queued.Empty(); pause.Wait() {
		now := kernel.Now()
		inKernel, _ := kernel.Sigpending()
		if n := handler.MaskChanges(); n != changes || !queued.Minus(inKernel).Empty() {
			quiet, changes = now, n
		}
		if s.readRing(); s.pending.signals.Meets(set) || now-quiet > enough || now-start > patience {
			return
		}
	}
}

func resend(list []siginfo.Info) error {
	for _, info := range list {
		send := kernel.SendAgain
		if !masks.CanBlock { // only this thread blocks it
			send = func(info siginfo.Info) error { return kernel.Raise(info.Signal) }
		}
		if err := send(info); err != nil {
			return fmt.Errorf("keeping %s pending: %w", signals.Name(info.Signal), err)
		}
	}
	return nil
}

// takeBack puts sent in the queue again, in place of the copies that the kernel has,
// and ahead of what has come since.
func (s *state) takeBack(sent []siginfo.Info) {
	type instance struct {
		sig   syscall.Signal
		value int32
	}
	var set signals.Set
	copies := make(map[instance]int)
	for _, info := range sent {
		set = set.With(info.Signal)
		copies[instance{info.Signal, info.Value}]++
	}
	s.drain(set, watch.Every)
	since := slices.DeleteFunc(s.pending.takeAll(set), func(info siginfo.Info) bool {
		i := instance{info.Signal, info.Value}
		copies[i]--
		return copies[i] >= 0
	})
	for _, info := range slices.Concat(sent, since) {
		s.pending.add(info)
	}
}
