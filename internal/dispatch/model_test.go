//go:build linux || freebsd

package dispatch_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"
	"testing/synctest"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A run is one dispatcher beside the model: a C program that blocks what is held, and has a
// list of pending values for each signal. The model does not say which taker gets a signal,
// only whether what happened was allowed.
type run struct {
	kernel
	d *dispatch.Dispatcher

	holds     [3]*hold
	shield    *hold // while a fork is under way
	guarded   signals.Set
	kept      signals.Set // a Raise has failed
	active    []*hold
	contexts  []*taker // that have not been stopped
	waiting   []*taker
	observers [2]*observer

	pending [signals.Cap + 1][]int32
	passed  [signals.Cap + 1]int // realtime signals taken while this standard one was pending
	step    int
	old     int32 // the values up to this were sent before the step
	fault   error
}

type hold struct {
	dispatch.Hold
	set signals.Set
	c   <-chan siginfo.Info
}

// A taker is a goroutine that wants one signal.
type taker struct {
	*hold
	cancel    context.CancelFunc
	isContext bool
	late      bool // its parent ends just before a signal can end it

	done, got bool
	info      siginfo.Info
	err, want error
}

func (t *taker) fill(info *siginfo.Info) { t.info = *info }

type observer struct {
	dispatch.Observer
	notes map[syscall.Signal]note
}

type note struct {
	value int32
	step  int
}

var (
	holdSets    = [3]signals.Set{signals.Of(usr1, tstp, cont, rt1, rt2), signals.Of(usr1, rt1), {}}
	observedSet = signals.Of(usr1, rt1)
)

func (r *run) failf(format string, args ...any) {
	if r.fault == nil {
		r.fault = fmt.Errorf(format, args...)
	}
}

func (r *run) must(err error) {
	if err != nil {
		r.failf("unexpected error: %w", err)
	}
}

// refused reports whether err is one that the kernel was told to give. Any other is a fault.
func (r *run) refused(err error) bool {
	synctest.Wait() // for whoever the call has woken
	if !errors.Is(err, errRefused) {
		r.must(err)
	}
	return err != nil
}

func (r *run) failedRaise(list []siginfo.Info) {
	for _, info := range list {
		r.kept, r.passed[info.Signal] = r.kept.With(info.Signal), 0 // it has had its turn
	}
}

func (r *run) pendingSet() (set signals.Set) {
	for sig := range holdSets[0].All() {
		if len(r.pending[sig]) > 0 {
			set = set.With(sig)
		}
	}
	return set
}

// sent is the model's side of a send.
func (r *run) sent(info siginfo.Info) {
	sig := info.Signal
	if !r.held.Has(sig) && !r.blocked {
		r.hadEffect(info)
		return
	}
	for other := range signals.Discards(sig).All() {
		r.pending[other], r.passed[other] = nil, 0
	}
	if signals.Realtime().Has(sig) || len(r.pending[sig]) == 0 {
		r.pending[sig] = append(r.pending[sig], info.Value)
	}
}

func (r *run) hadEffect(info siginfo.Info) {
	for _, o := range r.observers {
		if o == nil || !observedSet.Has(info.Signal) {
			continue
		}
		if _, noted := o.notes[info.Signal]; !noted {
			o.notes[info.Signal] = note{info.Value, r.step}
		}
	}
}

// remove checks that info is the oldest instance of its signal. The kernel can discard a
// job-control signal unseen, so for those any instance will do.
func (r *run) remove(info siginfo.Info) {
	line := r.pending[info.Signal]
	if len(line) == 0 || line[0] != info.Value && !signals.JobControl().Has(info.Signal) {
		r.failf("got %s with value %d, but pending are %v", signals.Name(info.Signal), info.Value, line)
		return
	}
	r.pending[info.Signal], r.passed[info.Signal] = line[1:], 0
}

func (r *run) checkRaised() {
	for _, info := range r.raised {
		r.remove(info)
		r.hadEffect(info)
	}
	r.raised = nil
}

// holding returns the signals of the holds.
func (r *run) holding() (set signals.Set) {
	for _, h := range r.active {
		set = set.Union(h.set)
	}
	return set
}

// settle waits until every goroutine is blocked, and checks what has happened.
func (r *run) settle() {
	synctest.Wait()
	kept := r.d.Kept()
	synctest.Wait() // for the offerer, which that has disturbed
	r.checkRaised()

	var served []*taker
	r.waiting = slices.DeleteFunc(r.waiting, func(t *taker) bool {
		switch {
		case t.got:
			served = append(served, t)
		case t.done && !errors.Is(t.err, t.want):
			r.failf("a taker ended with %v, want %v", t.err, t.want)
		case !t.done && t.want != nil:
			r.failf("a taker is still waiting after %v", t.want)
		}
		return t.done
	})
	slices.SortStableFunc(served, func(a, b *taker) int { return int(a.info.Value - b.info.Value) })
	for i, t := range served {
		if !t.set.Has(t.info.Signal) {
			r.failf("a taker got %s, which is not in its set", signals.Name(t.info.Signal))
		}
		shares := func(other *taker) bool { return other.isContext && other.info == t.info }
		if !t.isContext || !slices.ContainsFunc(served[:i], shares) {
			r.remove(t.info)
		}
	}
	for _, t := range served {
		r.checkOrder(t)
	}

	for _, t := range r.waiting {
		if missed := r.pendingSet().Intersect(t.set); !missed.Empty() && len(r.inFlight)+len(r.inHand) == 0 {
			r.failf("a taker is waiting while %s is pending", signals.Names(missed))
		}
		if t.isContext && slices.ContainsFunc(served, func(o *taker) bool { return o.isContext && t.set.Has(o.info.Signal) }) {
			r.failf("a signal has ended one context and not another")
		}
	}
	if len(r.ring) > 0 && r.held.Meets(signals.Realtime()) {
		r.failf("the handler's records are piling up")
	}
	if r.kept = r.kept.Intersect(r.pendingSet()); kept != r.kept && !r.blocked {
		r.failf("%q is kept, want %q", signals.Names(kept), signals.Names(r.kept))
	}
	if want := r.holding().Union(r.guarded); r.held != want {
		r.failf("%q is caught, want %q", signals.Names(r.held), signals.Names(want))
	}
	if lost := r.pendingSet().Minus(r.held).Minus(r.kept); !lost.Empty() && !r.blocked {
		r.failf("%s is no longer held, and has had no effect", signals.Names(lost))
	}
}

// checkOrder checks what was left pending when t got a realtime signal.
func (r *run) checkOrder(t *taker) {
	if !signals.Realtime().Has(t.info.Signal) {
		return
	}
	for sig := range r.pendingSet().Intersect(t.set).All() {
		if !signals.Realtime().Has(sig) {
			// One may go first by turn, and one while the signal is on its way to the handler.
			if r.passed[sig]++; r.passed[sig] > 2 {
				r.failf("realtime signals are keeping %s waiting", signals.Name(sig))
			}
		} else if sig < t.info.Signal && r.pending[sig][0] <= r.old && !r.alike {
			r.failf("%s went before %s", signals.Name(t.info.Signal), signals.Name(sig))
		}
	}
}

// The steps. Each reports whether it was possible.

func (r *run) send(sig syscall.Signal) bool {
	r.land(signals.All())
	r.Wake()
	r.settle()
	defer r.Wake()
	return r.kernel.send(sig)
}

func (r *run) flood() bool {
	if r.unsent > 0 {
		return false
	}
	r.unsent = 2*limit + 1
	return true
}

func (r *run) lurk() (possible bool) {
	possible, r.lurking = !r.lurking, true
	return possible
}

// begin returns nil if the kernel has refused.
func (r *run) begin(set signals.Set) *hold {
	h := &hold{set: set}
	if r.refused(r.d.Begin(&h.Hold, set)) {
		return nil
	}
	r.active, r.kept = append(r.active, h), r.kept.Minus(set)
	return h
}

func arm(failure *bool) (possible bool) {
	possible, *failure = !*failure, true
	return possible
}

func (r *run) toggleSection() bool {
	if set := holdSets[1]; r.guarded.Empty() {
		if !r.refused(r.d.Guard(set, set)) {
			r.guarded = set
		}
	} else {
		// What is on its way is not promised. Here it has arrived.
		r.land(signals.All())
		r.guarded = signals.Set{}
		r.refused(r.d.Unguard(set))
	}
	if r.blocked {
		clear(r.passed[:])
	}
	return true
}

// checkWaiting comes when nothing is on its way. Sections do not wait for what every thread blocks.
func (r *run) checkWaiting() {
	if r.guarded.Empty() || r.blocked || len(r.inFlight) > 0 {
		return
	}
	want := r.pendingSet().Intersect(r.guarded).Minus(r.holding()).Minus(r.kept)
	if got := r.d.Waiting(); got != want {
		r.failf("%q waits for sections, want %q", signals.Names(got), signals.Names(want))
	}
	r.settle()
}

func (r *run) release(h *hold) {
	for _, t := range r.waiting {
		if t.hold == h && t.want == nil {
			t.want = fs.ErrClosed
		}
	}
	if r.blocked {
		clear(r.passed[:]) // the kernel's backlog keeps no turns
	}
	r.active = slices.DeleteFunc(r.active, func(other *hold) bool { return other == h })
	r.refused(r.d.Release(&h.Hold))
}

func (r *run) toggleHold(i int) bool {
	if h := r.holds[i]; h != nil {
		r.release(h)
		r.holds[i] = nil
	} else {
		r.holds[i] = r.begin(holdSets[i])
	}
	return true
}

func (r *run) start(t *taker, body func(context.Context)) bool {
	var ctx context.Context
	ctx, t.cancel = context.WithCancel(context.Background())
	r.waiting = append(r.waiting, t)
	go func() { body(ctx); t.done = true }()
	return true
}

func (r *run) wait(i int) bool {
	t := &taker{hold: r.holds[i]}
	return t.hold != nil && r.start(t, func(ctx context.Context) {
		t.err = r.d.Wait(ctx, &t.Hold, t.fill)
		t.got = t.err == nil
	})
}

func (r *run) open(i int) bool {
	h := r.holds[i]
	if h == nil || h.c != nil {
		return false
	}
	h.c = dispatch.Channel(r.d, &h.Hold, func(info siginfo.Info) siginfo.Info { return info })
	return true
}

func (r *run) receive(i int) bool {
	r.open(i)
	t := &taker{hold: r.holds[i]}
	return t.hold != nil && r.start(t, func(ctx context.Context) {
		select {
		case t.info, t.got = <-t.c:
			t.err = fs.ErrClosed
		case <-ctx.Done():
			t.err = ctx.Err()
		}
	})
}

func (r *run) cancel() bool {
	i := slices.IndexFunc(r.waiting, func(t *taker) bool { return !t.isContext })
	if i >= 0 {
		r.waiting[i].want = context.Canceled
		r.waiting[i].cancel()
	}
	return i >= 0
}

func (r *run) context(set signals.Set, late bool) bool {
	t := &taker{hold: r.begin(set), isContext: true, late: late}
	if r.settle(); t.hold == nil {
		return true
	}
	w := r.d.Expect(&t.Hold)
	r.contexts = append(r.contexts, t)
	return r.start(t, func(ctx context.Context) {
		r.d.Await(ctx, w, func(info siginfo.Info) bool {
			t.info, t.got = info, !late
			return t.got
		})
	})
}

func (r *run) stopContext() bool {
	if len(r.contexts) == 0 {
		return false
	}
	t := r.contexts[0]
	r.contexts = r.contexts[1:]
	t.cancel()
	if r.settle(); !t.done {
		r.failf("a context's goroutine has outlived it")
	}
	r.release(t.hold)
	return true
}

func (r *run) try(i int) bool {
	h := r.holds[i]
	if h == nil {
		return false
	}
	t, before := &taker{hold: h, done: true}, r.pendingSet()
	if t.got = r.d.TryWait(&h.Hold, t.fill); t.got {
		r.waiting = append(r.waiting, t)
	}
	r.settle()
	if missed := before.Intersect(r.pendingSet()).Intersect(h.set); !t.got && !missed.Empty() {
		r.failf("TryWait has missed %s", signals.Names(missed))
	}
	return true
}

func (r *run) look() bool {
	h := r.holds[0]
	if h == nil {
		return false
	}
	// A signal is not pending while a context is deciding whether it has ended by it.
	var claimed signals.Set
	if slices.ContainsFunc(r.waiting, func(t *taker) bool { return t.late }) {
		claimed = signals.One(usr1)
	}
	got := r.d.Pending(&h.Hold, signals.Set{}, signals.Set{})
	if r.settle(); got != r.pendingSet() && got != r.pendingSet().Minus(claimed) {
		r.failf("Pending is %q, want %q", signals.Names(got), signals.Names(r.pendingSet()))
	}
	return true
}

func (r *run) toggleObserver(i int) bool {
	if o := r.observers[i]; o != nil {
		r.must(r.d.Stop(&o.Observer))
		synctest.Wait()
		for r.next(i) && len(o.notes) > 0 && r.fault == nil {
		}
		r.observers[i] = nil
	} else {
		r.observers[i] = &observer{notes: make(map[syscall.Signal]note)}
		if r.refused(r.d.Observe(&r.observers[i].Observer, observedSet)) {
			r.observers[i] = nil
		}
	}
	return true
}

func (r *run) next(i int) bool {
	o := r.observers[i]
	if o == nil {
		return false
	}
	var info siginfo.Info
	ok := r.d.Next(&o.Observer, observedSet, &info)
	want, expected := o.notes[info.Signal]
	if ok != (len(o.notes) > 0) || ok && (!expected || want.value != info.Value) {
		r.failf("Next gave %t, %s with value %d, but the notes are %v", ok, signals.Name(info.Signal), info.Value, o.notes)
	}
	delete(o.notes, info.Signal)
	for sig, other := range o.notes {
		if other.step < want.step {
			r.failf("Next has passed over the older note of %s", signals.Name(sig))
		}
	}
	return true
}

// do makes one step. A thread that was slow in the last one then gets to the handler, and
// the sender fills what room there is.
func (r *run) do(step func(*run) bool) (possible bool) {
	r.step, r.old, r.reads = r.step+1, int32(r.serial), 0
	slow := slices.Clone(r.inFlight)
	possible = step(r)
	r.settle()
	for _, info := range slow {
		if slices.Contains(r.inFlight, info) {
			r.land(signals.One(info.Signal))
			r.Wake()
			r.settle()
		}
	}
	for r.retry(r.unsent) {
		r.Wake()
		r.settle()
	}
	for r.forkRecords() {
		r.settle()
	}
	r.checkWaiting()
	return possible
}

// finish takes all that is left, which finds what has been lost, and then lets go of everything.
func (r *run) finish() {
	r.catchFails, r.raiseFails = false, false
	for r.do((*run).cancel) && r.fault == nil {
	}
	if r.holds[0] == nil {
		r.do(func(r *run) bool { return r.toggleHold(0) })
	}
	for !r.pendingSet().Empty() && r.fault == nil {
		r.do(func(r *run) bool { return r.try(0) })
	}
	r.do((*run).look)
	for r.do((*run).stopContext) {
	}
	if r.shield != nil {
		r.do(steps["fork"])
	}
	if !r.guarded.Empty() {
		r.do((*run).toggleSection)
	}
	for i := range r.holds {
		if i < len(r.observers) && r.observers[i] != nil {
			r.do(func(r *run) bool { return r.toggleObserver(i) })
		}
		if r.holds[i] != nil {
			r.do(func(r *run) bool { return r.toggleHold(i) })
		}
	}
	if r.sleeping || !r.held.Union(r.observed).Empty() {
		r.failf("after the last release, a goroutine sleeps on the source or a signal is caught")
	}
}
