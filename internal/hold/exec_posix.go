//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"runtime"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold/watch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// An Exec replaces the program, and hands over what the holds have.
type Exec struct {
	Blocked, Ignored, Default signals.Set

	Check func() error // whether Call is likely to work
	Call  func() error // the system call
}

// Run returns only if it has failed.
func (e Exec) Run() (err error) {
	kernel.ActionMu.Lock()
	defer kernel.ActionMu.Unlock()
	exactMask.Lock()
	defer exactMask.Unlock()
	runtime.LockOSThread()
	before, err := masks.Own()
	if err != nil {
		runtime.UnlockOSThread()
		return err
	}
	s := &process
	s.lock()
	defer s.unlock()
	claimed := s.held

	if err = s.holdForExec(e); err == nil {
		// No child may inherit the masks and actions that are meant for the new program.
		s.threads.WithoutForks(func() {
			err = s.inKernel(s.held.Minus(e.Ignored), e.call)
		})
	}
	_, restoreErr := masks.Sigprocmask(kernel.SetMask, before)
	if !claimed.Empty() {
		err = errors.Join(err, s.begin(claimed))
	}
	return errors.Join(err, s.end(s.held.Minus(claimed)), kernel.Restored(restoreErr))
}

// holdForExec leaves held what is to stay pending or to be dropped, and releases the
// rest.
func (s *state) holdForExec(e Exec) error {
	released := s.held.Minus(e.Blocked).Minus(e.Ignored)
	for sig := range s.held.Intersect(e.Blocked).Minus(e.Ignored).Minus(e.Default).All() {
		// SIG_IGN is inherited, unless it would discard something.
		if mayBeIgnored(sig) {
			if s.drain(signals.One(sig), watch.Every); !s.pending.signals.Has(sig) {
				released = released.With(sig)
			}
		}
	}
	if others := s.held.Minus(e.Blocked.Minus(e.Ignored)); !others.Empty() {
		s.drain(others, watch.Every)
	}
	if s.pending.signals.Meets(released) {
		if err := e.Check(); err != nil {
			return err
		}
	}
	if err := s.end(released); err != nil {
		return err
	}
	kept := e.Blocked.Intersect(signals.Safe()).Minus(e.Ignored)
	if kept = kept.Minus(kernel.Ignored(kept.Minus(e.Default))); kept.Empty() || !handler.Supported() {
		return nil
	}
	return s.begin(kept)
}

// call sets the actions and the mask, and makes the system call. The caller puts the
// mask back.
func (e Exec) call() (err error) {
	handler.WithoutInterrupts(func() {
		var loans kernel.Loans
		defer func() { err = errors.Join(err, loans.Return()) }()
		// exec keeps SIG_IGN but resets a handler, even one that does nothing.
		if err = loans.Take(kernel.Ignored(e.Default), kernel.Nothing()); err != nil {
			return
		}
		if err = loans.Take(e.Ignored, kernel.Action{Handler: kernel.Ignore}); err != nil {
			return
		}
		if err = masks.SetExactly(e.Blocked); err == nil {
			err = e.Call()
		}
	})
	return err
}
