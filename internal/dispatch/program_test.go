//go:build linux || freebsd

package dispatch_test

import (
	"errors"
	"slices"
	"syscall"
	"testing/synctest"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// program is the simulated kernel's side of a fork and an exec.
type program struct {
	forkTakes signals.Set    // unblocked on the forking thread
	stuck     bool           // that thread is in the fork itself, and takes nothing
	inHand    []siginfo.Info // what it has taken and not recorded: one signal at most

	inExec, resend   bool
	toPass, confined signals.Set
	thieves          int // threads that will start during an exec, and each take a signal
}

func (k *kernel) firstOf(set signals.Set) int {
	for sig := range set.All() {
		if i := slices.IndexFunc(k.backlog, func(info siginfo.Info) bool { return info.Signal == sig }); i >= 0 {
			return i
		}
	}
	return -1
}

// forkTakesOne has the forking thread take a signal at the worst moment: just before a read.
func (k *kernel) forkTakesOne() {
	if i := k.firstOf(k.forkTakes.Intersect(k.held)); i >= 0 && !k.stuck && len(k.inHand) == 0 {
		k.inHand, k.backlog = append(k.inHand, k.backlog[i]), slices.Delete(k.backlog, i, i+1)
	}
}

func (k *kernel) forkRecords() (some bool) {
	if some = len(k.inHand) > 0; some {
		k.ring, k.inHand = append(k.ring, k.inHand...), nil
		k.Wake()
	}
	return some
}

func (k *kernel) Exempt(bool)          {}
func (k *kernel) ExemptionLasts() bool { return true }

func (k *kernel) AwaitExempt(set signals.Set) dispatch.Progress {
	switch {
	case k.firstOf(set) < 0:
		return dispatch.TookAll
	case k.forkRecords():
		return dispatch.TookSome
	case k.stuck:
		return dispatch.Stuck
	}
	k.forkTakesOne()
	return dispatch.NotYet
}

func (k *kernel) Ignoring(signals.Set) (none signals.Set) { return none }
func (k *kernel) Resend(on bool)                          { k.resend = on }

// Of two threads that start here, the one that took a value first records it last.
func (k *kernel) BeginExec(set signals.Set) error {
	k.toPass = set
	var taken []siginfo.Info
	for range 2 {
		if i := k.firstOf(set.Intersect(signals.Realtime())); i >= 0 && !k.blocked {
			taken = slices.Insert(taken, 0, k.backlog[i])
			k.backlog = slices.Delete(k.backlog, i, i+1)
		}
	}
	k.ring = append(k.ring, taken...)
	return nil
}

func (k *kernel) EndExec() error {
	k.met, k.confined = k.met.Union(k.confined.Intersect(signals.Realtime())), signals.Set{}
	k.deliver()
	return nil
}

func (k *kernel) Confine(sent signals.Set) error {
	k.confined = k.toPass
	if i := k.firstOf(sent.Intersect(signals.Realtime())); i >= 0 && k.thieves > 0 {
		info := k.backlog[i]
		if k.thieves, k.backlog = k.thieves-1, slices.Delete(k.backlog, i, i+1); k.resend {
			k.backlog = append(k.backlog, info)
		} else {
			k.ring = append(k.ring, info)
		}
	}
	return nil
}

// The steps.

// toggleFork begins or ends a fork whose child is to block only the signals of mask. As for
// Start, a hold keeps the others from that thread's handler if the process has them blocked.
func (r *run) toggleFork(mask signals.Set) bool {
	if r.shield == nil {
		var set signals.Set
		if r.blocked {
			set = signals.Of(rt1, rt2).Minus(mask)
		}
		if r.catchFails {
			return false
		}
		r.shield = r.begin(set)
		r.d.BeginFork(mask)
		synctest.Wait()
		r.forkTakes = signals.Realtime().Minus(mask)
		return true
	}
	r.forkTakes, r.stuck = signals.Set{}, false
	r.d.EndFork()
	synctest.Wait()
	r.release(r.shield)
	r.shield = nil
	return true
}

func (r *run) toggleStuck() bool {
	r.stuck = !r.stuck && r.shield != nil
	return r.shield != nil
}

func (r *run) addThieves() (possible bool) {
	possible, r.thieves = r.thieves == 0, 3
	return possible
}

// failedExec checks that an exec would have found what is pending of pass, and then fails,
// after a send.
func (r *run) failedExec(pass signals.Set) bool {
	if r.shield != nil {
		return false
	}
	held, pass := r.held, pass.Intersect(r.held)
	r.inExec, r.kept = true, r.kept.Minus(pass)
	err := r.d.Exec(dispatch.Exec{Pass: pass, Check: func() error { return nil }, Call: func() error {
		for sig := range pass.Intersect(signals.Realtime()).All() {
			var found []int32
			for _, info := range without(slices.Clone(r.backlog), signals.All().Without(sig)) {
				found = append(found, info.Value)
			}
			if !slices.Equal(found, r.pending[sig]) {
				r.failf("the new program would find %s with %v, want %v", signals.Name(sig), found, r.pending[sig])
			}
		}
		if !pass.Empty() && !r.resend {
			r.failf("a thread that starts now would take a signal with it")
		}
		if r.checkRaised(); pass.Has(rt1) && r.thieves == 0 {
			r.kernel.send(rt1)
		}
		return syscall.ENOEXEC
	}})
	if synctest.Wait(); !errors.Is(err, syscall.ENOEXEC) && !errors.Is(err, syscall.EAGAIN) && !errors.Is(err, errRefused) {
		r.failf("Exec has ended with %v", err)
	}
	if r.inExec = false; r.held != held || r.resend || !r.confined.Empty() {
		r.failf("Exec has not undone its steps")
	}
	if r.blocked {
		clear(r.passed[:])
	}
	r.kept = r.kept.Minus(r.holding())
	return !held.Empty()
}
