//go:build linux || freebsd

package dispatch_test

import (
	"errors"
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
	early   bool // a slow send is known of before it is in the backlog, so Await takes two rounds
}

// kernel is a simulated [dispatch.Source]. It announces a backlog once, has a limit, and
// hands over in batches. Its sender tries again whenever there is room.
type kernel struct {
	world
	program
	held, observed, met signals.Set // held: or guarded; met: blocked by the handler

	taken signals.Set // held, and not only guarded

	opened                 bool
	catchFails, raiseFails bool // the next time
	endless                int  // reads that will each find a new batch of RT1

	backlog, inFlight, ring, notes []siginfo.Info
	raised                         []siginfo.Info
	lastArrival                    [signals.Cap + 1]int
	clock, serial, unsent, reads   int

	lurking       bool // a sender will get in between the next time that RT1 is put back
	news          chan struct{}
	sleeping      bool
	onSend        func(siginfo.Info) // of each send that succeeds
	onFailedRaise func([]siginfo.Info)
	onRefusal     func() // of a PutBack that is told that there is no room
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
	case k.blocked || k.met.Union(k.confined).Has(sig):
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

func (k *kernel) Open() error { k.opened = true; return nil }

// Catch fails half-way, with the new claims in force.
func (k *kernel) Catch(c dispatch.Claims, anew signals.Set) error {
	k.met = k.met.Intersect(c.Caught()).Minus(k.taken.Minus(c.Held))
	k.held, k.taken, k.observed = c.Caught(), c.Held, c.Observed
	k.deliver()
	if k.catchFails && !anew.Empty() && !k.inExec {
		k.catchFails = false
		return errRefused
	}
	return nil
}

// deliver gives the threads what they do not block of the backlog.
func (k *kernel) deliver() {
	k.forkRecords()
	k.backlog = slices.DeleteFunc(k.backlog, func(info siginfo.Info) bool {
		switch sig := info.Signal; {
		case k.blocked || k.met.Union(k.confined).Has(sig):
			return false
		case k.held.Has(sig):
			k.ring, k.met = append(k.ring, k.stamp(info)), k.met.Union(signals.One(sig).Intersect(signals.Realtime()))
			k.Wake()
			return true
		}
		return false // the dispatcher should have had it, and the model will miss it
	})
}

var errRefused = errors.New("the simulated kernel refuses")

func (k *kernel) Overflows(n int) bool { return n > 50 }

func (k *kernel) Blocked() (set signals.Set) {
	if k.blocked {
		return signals.All()
	}
	return set
}

func (k *kernel) Elsewhere(f func(signals.Set) error) error { return f(k.Blocked()) }

func (k *kernel) Read(set signals.Set) (held, noted []siginfo.Info, more bool) {
	if k.reads++; k.reads > 100_000 {
		panic("the dispatcher is spinning")
	}
	if k.endless > 0 && set.Has(rt1) {
		for k.endless--; k.send(rt1) && !k.full(); {
		}
	}
	k.forkTakesOne()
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
	for _, info := range slices.Concat(k.inFlight, k.inHand) {
		unsure = unsure.With(info.Signal)
	}
	return unsure.Union(k.forkTakes).Intersect(set)
}

func (k *kernel) Await(set signals.Set, scope dispatch.Scope) (again signals.Set) {
	k.forkRecords()
	if k.early {
		for _, info := range k.inFlight {
			if set.Has(info.Signal) && !signals.IsRealtime(info.Signal) && k.enqueue(info) {
				again = again.With(info.Signal)
			}
		}
		k.inFlight = without(k.inFlight, again)
	}
	if scope == dispatch.Every || !k.remote {
		k.land(set)
	}
	return again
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
	if k.raiseFails && len(list) > 0 {
		k.raiseFails = false
		k.onFailedRaise(list)
		return heard, errRefused
	}
	for _, info := range list {
		if k.held.Has(info.Signal) {
			panic("a signal is raised while it is caught")
		}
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
	if !k.opened {
		panic("a goroutine sleeps on a source that is not open")
	} else if k.sleeping {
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
