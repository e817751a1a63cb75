//go:build linux || freebsd || openbsd || darwin

package source

import (
	"errors"
	"runtime"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// An execution is the state of an exec that is under way.
type execution struct {
	begun    bool
	set      signals.Set // to stay in the kernel's queue
	mask     signals.Set // of the calling thread, before
	confined signals.Set // set, once every thread is to block it
	resend   bool
	told     masks.Told // to block it
}

func (s *System) BeginExec(set signals.Set) error {
	// No child may inherit the masks and actions that are meant for the new program.
	s.threads.BanForks()
	// A thread that starts at the last moment takes a pending signal, and may be ended before it
	// has sent that again. Our own waits and wake-ups would make the runtime start some.
	if masks.CanBlock && !set.Empty() {
		thread.Spare(8)
	}
	runtime.LockOSThread()
	for n := 0; n < maxTaken && s.threads.DeliverDirected(set); n++ {
		s.readRing() // another thread's own queue would end with it
	}
	mask, err := masks.Sigprocmask(kernel.Block, set)
	if err != nil {
		runtime.UnlockOSThread()
		s.threads.AllowForks()
		return err
	}
	s.relay.Stop() // it would take what is put back
	s.exec = execution{begun: true, set: set, mask: mask, told: masks.NoneTold()}
	return nil
}

func (s *System) EndExec() (err error) {
	defer s.relay.Start(s.claims.Held.Intersect(unreachable))
	defer s.threads.AllowForks()
	defer runtime.UnlockOSThread()
	e := s.exec
	if s.exec = (execution{}); !e.confined.Empty() {
		s.setModes(e.confined)
		s.readRing() // which waits for handlers that are still adding to a mask
		err = s.threads.Unblock(signals.All())
	}
	return errors.Join(err, masks.Restore(e.mask))
}

func (s *System) setModes(set signals.Set) {
	s.setBlockable()
	for sig := range set.All() {
		handler.SetMode(sig, s.mode(sig))
	}
}

func (s *System) Resend(on bool) {
	s.exec.resend = on
	s.setModes(s.exec.confined)
}

func (s *System) Confine(sent signals.Set) error {
	if !masks.CanBlock {
		return nil
	}
	s.exec.confined = s.exec.set
	s.setModes(s.exec.confined)
	listed, err := s.threads.BlockEverywhere(s.exec.told)
	if !listed {
		s.letThreadsTake(sent)
	}
	return err
}

// letThreadsTake is for when the threads cannot be listed. Each one that does not block the
// set yet takes one of sent, and the handler then blocks the set there. It returns when the
// kernel's queue has kept them for a while, or one has been recorded.
func (s *System) letThreadsTake(sent signals.Set) {
	// A thread that has been woken may have to wait out others' time slices. If threads
	// keep starting, there is never a rest.
	const enough = 250 * time.Millisecond
	patience := 2*time.Second + time.Duration(proc.RuntimeThreads())*20*time.Millisecond
	start := kernel.Now()
	quiet, changes := start, handler.MaskChanges()
	for pause := (kernel.Backoff{}); !sent.Empty(); pause.Wait() {
		now := kernel.Now()
		inKernel, _ := kernel.Sigpending()
		if n := handler.MaskChanges(); n != changes || !sent.Minus(inKernel).Empty() {
			quiet, changes = now, n
		}
		if s.readRing(); signalsOf(s.arrived).Meets(s.exec.set) || now-quiet > enough || now-start > patience {
			return
		}
	}
}
