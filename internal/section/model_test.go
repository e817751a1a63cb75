package section_test

import (
	"errors"
	"fmt"
	"slices"
	"syscall"
	"testing/synctest"
	"time"

	"github.com/go-sigmask/sigmask/internal/section"
	"github.com/go-sigmask/sigmask/internal/signals"
)

const a, b = syscall.Signal(1), syscall.Signal(2)

var errRefused = errors.New("the keeper refuses")

// keeper is a simulated [section.Keeper].
type keeper struct {
	guarded, held, pending signals.Set
	refuses                bool // the next Guard
	handedOn               func(syscall.Signal)
}

func (*keeper) Doubtful(signals.Set) (none signals.Set) { return none }

func (k *keeper) Guard(set, _ signals.Set) error {
	if k.refuses {
		k.refuses = false
		return errRefused
	}
	k.guarded = k.guarded.Union(set)
	return nil
}

func (k *keeper) Unguard(set signals.Set) error {
	k.guarded = k.guarded.Minus(set)
	k.handOn()
	return nil
}

func (k *keeper) handOn() {
	for sig := range k.pending.Minus(k.held).Minus(k.guarded).All() {
		k.pending = k.pending.Without(sig)
		k.handedOn(sig)
	}
}

func (k *keeper) Waiting() signals.Set { return k.pending.Minus(k.held) }

// A run is Turns beside the model, which works everything out afresh from lists.
type run struct {
	keeper
	turns    *section.Turns
	people   [3]*person
	waits    map[syscall.Signal]*wait
	raised   []*person // since the last check, in order
	newcomer *person   // who has called Raise in this step
	fault    error
}

// A person is a goroutine.
type person struct {
	owner    section.Owner
	sections []section.Section
	busy     bool // in Begin or Raise

	// What the model says.
	sets     []signals.Set // of its sections
	entering *signals.Set
	raising  syscall.Signal
}

func (p *person) has(sig syscall.Signal) bool {
	return slices.ContainsFunc(p.sets, func(set signals.Set) bool { return set.Has(sig) })
}

// A wait is a signal's.
type wait struct {
	patience time.Duration
	until    time.Time // new sections wait
	ajar     bool
	buried   bool
	old      []*person
}

func newRun() *run {
	r := &run{waits: make(map[syscall.Signal]*wait)}
	r.turns = section.New(&r.keeper)
	for i := range r.people {
		r.people[i] = &person{owner: section.Owner(i)}
	}
	r.handedOn = func(sig syscall.Signal) {
		if len(r.having(sig)) > 0 {
			r.failf("signal %d was handed on inside a section", sig)
		}
	}
	return r
}

func (r *run) failf(format string, args ...any) {
	if r.fault == nil {
		r.fault = fmt.Errorf(format, args...)
	}
}

func (r *run) having(sig syscall.Signal) []*person {
	return slices.DeleteFunc(slices.Clone(r.people[:]), func(p *person) bool { return !p.has(sig) })
}

func (r *run) mayRaise(sig syscall.Signal) bool {
	return !slices.ContainsFunc(r.having(sig), func(p *person) bool { return p.raising == 0 })
}

// update brings the model's waits up to date, and begins the sections that may.
func (r *run) update() {
	closed, closedToAll := signals.Set{}, false
	for _, sig := range []syscall.Signal{a, b} {
		raising := slices.ContainsFunc(r.people[:], func(p *person) bool { return p.raising == sig })
		if !raising && !r.Waiting().Has(sig) {
			delete(r.waits, sig)
			continue
		}
		w := r.waits[sig]
		if w == nil {
			w = &wait{patience: time.Second, until: time.Now().Add(time.Second)}
		}
		if !w.ajar && !time.Now().Before(w.until) {
			w.ajar, w.old = true, r.having(sig)
		}
		w.old = slices.DeleteFunc(w.old, func(p *person) bool { return !p.has(sig) || raising && p.raising != 0 })
		if w.ajar && len(w.old) == 0 {
			w = &wait{patience: 2 * w.patience, until: time.Now().Add(2 * w.patience), buried: w.buried}
		}
		if r.waits[sig] = w; !w.ajar {
			closed, closedToAll = closed.With(sig), closedToAll || w.buried
		}
	}
	for _, p := range r.people {
		if p.entering != nil && (len(p.sets) > 0 || !p.entering.Meets(closed) && !closedToAll) {
			for sig, w := range r.waits {
				w.buried = w.buried || len(p.sets) > 0 && p.entering.Has(sig) && !p.has(sig)
			}
			p.sets, p.entering = append(p.sets, *p.entering), nil
		}
	}
}

// check waits until every goroutine is blocked, and compares.
func (r *run) check() {
	synctest.Wait()
	if len(r.raised) == 0 || r.raised[0] != r.newcomer { // one that need not wait changes nothing
		r.update()
	}
	for _, p := range r.raised {
		if !r.mayRaise(p.raising) {
			r.failf("signal %d was raised inside a section", p.raising)
		}
		p.raising = 0
		r.update()
	}
	r.raised, r.newcomer = nil, nil
	var guarded signals.Set
	for i, p := range r.people {
		if p.raising != 0 && r.mayRaise(p.raising) {
			r.failf("goroutine %d waits to raise, for no section", i)
		}
		if busy := p.entering != nil || p.raising != 0; p.busy != busy || len(p.sections) != len(p.sets) {
			r.failf("goroutine %d is in %d sections, want %d; it waits: %t, want %t", i, len(p.sections), len(p.sets), p.busy, busy)
		}
		for _, set := range p.sets {
			guarded = guarded.Union(set)
		}
	}
	if r.guarded != guarded {
		r.failf("the keeper guards %v, want %v", r.guarded, guarded)
	}
}

// The steps. Each reports whether it was possible.

func (r *run) begin(i int, sigs ...syscall.Signal) bool {
	p, set := r.people[i], signals.Of(sigs...)
	if p.busy || len(p.sets) == 2 {
		return false
	}
	p.busy, p.entering = true, &set
	go func() {
		s, err := r.turns.Begin(p.owner, set)
		if p.sections, p.busy = append(p.sections, s), false; err != nil {
			r.failf("Begin: %w", err)
		}
	}()
	return true
}

func (r *run) end(i int) bool {
	p := r.people[i]
	n := len(p.sections) - 1
	if p.busy || n < 0 {
		return false
	}
	s := p.sections[n]
	p.sections, p.sets = p.sections[:n], p.sets[:n]
	if err := r.turns.End(s); err != nil {
		r.failf("End: %w", err)
	}
	return true
}

func (r *run) raise(i int, sig syscall.Signal) bool {
	p := r.people[i]
	if p.busy {
		return false
	}
	p.busy, p.raising, r.newcomer = true, sig, p
	go func() {
		r.turns.Raise(p.owner, sig, func() error { r.raised = append(r.raised, p); return nil })
		p.busy = false
	}()
	return true
}

func (r *run) send(sig syscall.Signal) bool {
	possible := r.guarded.Has(sig) && !r.pending.Has(sig)
	if possible {
		r.pending = r.pending.With(sig)
	}
	return possible
}

func (r *run) toggleHold() bool {
	if r.held.Empty() {
		r.held = signals.One(a)
		r.turns.Review()
	} else {
		r.held = signals.Set{}
		r.handOn()
	}
	return true
}

// notice makes a call that changes nothing, and never waits: no section has its signal.
func (r *run) notice() { r.turns.Raise(section.Owner(len(r.people)), 3, func() error { return nil }) }

// tick lets a second pass. Turns learns of a signal only in a call, so one comes first.
func (r *run) tick() bool {
	r.notice()
	time.Sleep(time.Second)
	return len(r.waits) > 0
}

// finish ends everything. Nobody may then be left waiting.
func (r *run) finish() {
	for again := true; again; {
		again = false
		for i := range r.people {
			again = r.end(i) || again
			r.check()
		}
	}
	if slices.ContainsFunc(r.people[:], func(p *person) bool { return p.busy }) || !r.Waiting().Empty() {
		r.failf("a goroutine or a signal waits, with no section running")
	}
}
