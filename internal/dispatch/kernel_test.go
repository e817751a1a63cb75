//go:build linux || freebsd

package dispatch_test

import (
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

const (
	usr1, tstp, cont = syscall.SIGUSR1, syscall.SIGTSTP, syscall.SIGCONT
	rt1, rt2         = syscall.Signal(signals.RTMin + 1), syscall.Signal(signals.RTMin + 2)

	limit, batch = 3, 2 // of the simulated backlog
)

// A world is one way in which a kernel and a process can behave.
type world struct {
	name    string
	slow    bool // a thread that takes a held signal gets to the handler only after the next step
	blocked bool // every thread blocks every signal, so no handler runs
	alike   bool // all instances have the same value
	remote  bool // the slow thread is not the likely one
}

// kernel is a simulated [dispatch.Source]. It announces a backlog once, has a limit, and
// hands over in batches. Its sender tries again whenever there is room.
type kernel struct {
	world
	held, observed, met signals.Set // met: blocked by the handler

	backlog, inFlight, ring, notes []siginfo.Info
	raised                         []siginfo.Info
	lastArrival                    [signals.Cap + 1]int
	clock, serial, unsent, reads   int

	lurking   bool // a sender will get in between the next time that RT1 is put back
	news      chan struct{}
	sleeping  bool
	onSend    func(siginfo.Info) // of each send that succeeds
	onRefusal func()             // of a PutBack that is told that there is no room
}

func (k *kernel) full() bool {
	n := 0
	for _, info := range k.backlog {
		if signals.Realtime().Has(info.Signal) {
			n++
		}
	}
	return n >= limit
}

func has(list []siginfo.Info, sig syscall.Signal) bool {
	return slices.ContainsFunc(list, func(info siginfo.Info) bool { return info.Signal == sig })
}

func without(list []siginfo.Info, set signals.Set) []siginfo.Info {
	return slices.DeleteFunc(list, func(info siginfo.Info) bool { return set.Has(info.Signal) })
}

func (k *kernel) enqueue(info siginfo.Info) bool {
	realtime := signals.Realtime().Has(info.Signal)
	if realtime && k.full() {
		return false
	}
	if k.backlog = without(k.backlog, signals.Discards(info.Signal)); realtime || !has(k.backlog, info.Signal) {
		k.backlog = append(k.backlog, info)
	}
	return true
}

// send announces nothing, so that a caller can finish before anyone wakes.
func (k *kernel) send(sig syscall.Signal) bool {
	info := siginfo.Info{Signal: sig}
	if k.serial++; !k.alike {
		info.Value = int32(k.serial)
	}
	switch {
	case k.blocked || k.met.Has(sig):
		if !k.enqueue(info) {
			return false
		}
	case k.held.Has(sig):
		k.inFlight, k.met = append(k.inFlight, info), k.met.Union(signals.One(sig).Intersect(signals.Realtime()))
		if !k.slow {
			k.land(signals.All())
		}
	case k.observed.Has(sig) && !has(k.notes, sig):
		k.notes = append(k.notes, info)
	}
	k.onSend(info)
	return true
}

// retry lets the sender go on with at most n of its signals.
func (k *kernel) retry(n int) (some bool) {
	for ; n > 0 && k.unsent > 0 && k.send(rt1); n-- {
		k.unsent, some = k.unsent-1, true
		k.land(signals.One(rt1))
	}
	return some
}

// land runs the handlers of the signals of set that threads have taken.
func (k *kernel) land(set signals.Set) {
	for _, info := range k.inFlight {
		if set.Has(info.Signal) {
			k.ring = append(k.ring, k.stamp(info))
		}
	}
	k.inFlight = without(k.inFlight, set)
}

func (k *kernel) stamp(info siginfo.Info) siginfo.Info {
	k.clock++
	k.lastArrival[info.Signal] = k.clock
	return info
}

func (k *kernel) Open() error { return nil }

func (k *kernel) Catch(held, observed, _ signals.Set) error {
	k.held, k.observed, k.met = held, observed, k.met.Intersect(held)
	return nil
}

func (k *kernel) Read(set signals.Set) (held, noted []siginfo.Info, more bool) {
	if k.reads++; k.reads > 100_000 {
		panic("the dispatcher is spinning")
	}
	held, noted, k.ring, k.notes = k.ring, k.notes, nil, nil
	taken := 0
	for sig := range set.All() {
		for ; taken < batch && has(k.backlog, sig); taken++ {
			i := slices.IndexFunc(k.backlog, func(info siginfo.Info) bool { return info.Signal == sig })
			held, k.backlog = append(held, k.stamp(k.backlog[i])), slices.Delete(k.backlog, i, i+1)
		}
	}
	if taken == batch && k.retry(1) {
		k.Wake()
	}
	return held, noted, taken == batch
}

func (k *kernel) Unsure(set signals.Set, _ dispatch.Scope) (unsure signals.Set) {
	for _, info := range k.inFlight {
		unsure = unsure.With(info.Signal)
	}
	return unsure.Intersect(set)
}

func (k *kernel) Await(set signals.Set, scope dispatch.Scope) (none signals.Set) {
	if scope == dispatch.Every || !k.remote {
		k.land(set)
	}
	return none
}

func (k *kernel) Later(sig syscall.Signal) (later signals.Set) {
	for other := range signals.JobControl().All() {
		if has(k.backlog, other) || k.lastArrival[other] > k.lastArrival[sig] {
			later = later.With(other)
		}
	}
	return later
}

func (k *kernel) Merge(sig syscall.Signal) { k.inFlight = without(k.inFlight, signals.One(sig)) }

func (k *kernel) Raise(list []siginfo.Info) (heard signals.Set, err error) {
	for _, info := range list {
		if heard = heard.With(info.Signal); k.observed.Has(info.Signal) {
			k.notes = append(k.notes, siginfo.Info{Signal: info.Signal, Value: -1}) // from this process
		}
	}
	k.raised = append(k.raised, list...)
	return heard, nil
}

// PutBack treats rt2 as Linux does a signal from kill: all that shows is a full queue.
func (k *kernel) PutBack(list []siginfo.Info) (r dispatch.Receipt, err error) {
	defer k.Wake()
	for _, info := range list {
		if info.Signal == rt1 {
			k.met = k.met.Union(k.held.Intersect(signals.One(rt1)))
			if k.lurking {
				k.lurking, k.unsent = false, k.unsent+1
			}
			r.Overtaken = k.retry(1) || r.Overtaken
		}
		switch fitted := k.enqueue(info); {
		case info.Signal == rt2 && k.full():
			return dispatch.Receipt{Copies: append(r.Copies, info), LastInDoubt: true}, syscall.EAGAIN
		case !fitted:
			k.onRefusal()
			return r, syscall.EAGAIN
		}
		r.Copies = append(r.Copies, info)
	}
	return r, nil
}

func (k *kernel) Sleep() {
	if k.sleeping {
		panic("two goroutines sleep on the source")
	}
	k.sleeping = true
	<-k.news
	k.sleeping = false
}

func (k *kernel) Wake() {
	select {
	case k.news <- struct{}{}:
	default:
	}
}
