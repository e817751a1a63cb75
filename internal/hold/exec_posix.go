//go:build linux || freebsd || openbsd || darwin

package hold

import (
	"errors"
	"runtime"
	"time"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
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
	process.WithStore(func(store *dispatch.Store) {
		claimed := store.Held()
		if err = e.hold(store); err == nil {
			// No child may inherit the masks and actions that are meant for the new program.
			system.threads.WithoutForks(func() { err = inKernel(store, store.Held().Minus(e.Ignored), e.call) })
		}
		_, restoreErr := masks.Sigprocmask(kernel.SetMask, before)
		if !claimed.Empty() {
			err = errors.Join(err, store.Hold(claimed))
		}
		err = errors.Join(err, release(store, store.Held().Minus(claimed)), kernel.Restored(restoreErr))
	})
	return err
}

func release(store *dispatch.Store, set signals.Set) error {
	if blocked := ownMask(); !blocked.Meets(set) {
		return store.Release(set, blocked)
	}
	return elsewhere(func(blocked signals.Set) error { return store.Release(set, blocked) })
}

// hold leaves held what is to stay pending or to be dropped, and releases the rest.
func (e Exec) hold(store *dispatch.Store) error {
	held := store.Held()
	released := held.Minus(e.Blocked).Minus(e.Ignored)
	for sig := range held.Intersect(e.Blocked).Minus(e.Ignored).Minus(e.Default).All() {
		// SIG_IGN is inherited, unless it would discard something.
		if mayBeIgnored(sig) {
			if store.Drain(signals.One(sig), dispatch.Every); !store.Queued().Has(sig) {
				released = released.With(sig)
			}
		}
	}
	store.Drain(held.Minus(e.Blocked.Minus(e.Ignored)), dispatch.Every)
	if store.Queued().Meets(released) {
		if err := e.Check(); err != nil {
			return err
		}
	}
	if err := release(store, released); err != nil {
		return err
	}
	pass := e.Blocked.Intersect(signals.Safe()).Minus(e.Ignored)
	if pass = pass.Minus(kernel.Ignored(pass.Minus(e.Default))); pass.Empty() || !handler.Supported() {
		return nil
	}
	return store.Hold(pass)
}

// inKernel calls exec with all that is pending of set in the kernel's queue for the
// process, the only place where it survives. If exec fails, it is all back in order.
func inKernel(store *dispatch.Store, set signals.Set, exec func() error) (err error) {
	if set.Empty() {
		return exec()
	}
	defer func() {
		system.setForExec(set, handler.Block)
		store.TakeBack()
		system.setForExec(signals.Set{}, 0)
		store.Poll()
		err = errors.Join(err, system.threads.Unblock(signals.All()))
	}()
	for n := 0; n < dispatch.MaxBacklog && system.threads.DeliverDirected(set); n++ {
		store.Poll() // another thread's own queue would end with it
	}
	if _, err = masks.Sigprocmask(kernel.Block, set); err != nil {
		return err
	}

	// keepThreadsOff leaves no thread that would take a signal out of the kernel's queue.
	done := map[kernel.ThreadID]bool{kernel.Self(): true}
	keepThreadsOff := func(sent signals.Set) {
		if !masks.CanBlock {
			return
		}
		listed, e := system.threads.BlockEverywhere(done)
		if err = errors.Join(err, e); !listed {
			letThreadsTake(store, set, sent)
		}
	}
	system.setForExec(set, handler.Block)
	keepThreadsOff(signals.Set{})
	store.Gather(set, set, dispatch.Every)
	if e := store.PutBack(set, keepThreadsOff); e != nil || err != nil {
		return errors.Join(e, err)
	}
	// Nobody will read the ring from here on, so a thread that is born, or unblocks set,
	// sends what it gets to the process again.
	system.setForExec(set, handler.PutBack)
	if store.Poll(); store.Queued().Meets(set) {
		if e := store.PutBack(set, keepThreadsOff); e != nil || err != nil {
			return errors.Join(e, err)
		}
	}
	return exec()
}

// letThreadsTake is for when the threads cannot be listed. Each one that does not block set
// yet takes one of sent, and the handler then blocks set there. It returns when the kernel's
// queue has kept them for a while, or one is back in the store.
func letThreadsTake(store *dispatch.Store, set, sent signals.Set) {
	// A thread that has been woken may have to wait out others' time slices. If threads
	// keep starting, there is never a rest.
	const enough = 250 * time.Millisecond
	threads, _ := runtime.ThreadCreateProfile(nil)
	patience := 2*time.Second + time.Duration(threads)*20*time.Millisecond
	start := kernel.Now()
	quiet, changes := start, handler.MaskChanges()
	for pause := (kernel.Backoff{}); !sent.Empty(); pause.Wait() {
		now := kernel.Now()
		inKernel, _ := kernel.Sigpending()
		if n := handler.MaskChanges(); n != changes || !sent.Minus(inKernel).Empty() {
			quiet, changes = now, n
		}
		if store.Poll(); store.Queued().Meets(set) || now-quiet > enough || now-start > patience {
			return
		}
	}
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
