package dispatch

import (
	"sync"
	"sync/atomic"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Dispatcher shares a [store] among goroutines. Calls of Begin, Release, Guard, Unguard and
// Exec must not overlap each other. All else may.
type Dispatcher struct {
	// The offerer keeps mu while it waits for a receiver. Whoever else wants it counts
	// itself a contender and knocks, and the offerer lets go.
	mu         sync.Mutex
	contenders atomic.Int32
	knock      chan struct{}

	store    store
	keepsAny atomic.Bool // so that asking for kept signals seldom needs the lock

	holds   int
	holders signals.Tally

	// The holds that have a parked context, a parked Wait, and a channel.
	contexts, awaited, channels group[*Hold]
	parked                      int // waiters, of both kinds
	expected                    int // contexts whose goroutine is on its way to Await

	home            bubble.Home
	restless        signals.Set
	sleeper         *Waiter // the lone waiter that sleeps on the source
	reader, offerer goroutine
	offerNow        chan struct{}
}

// New returns a dispatcher with nothing held. While a signal of restless is caught, the source
// is read whenever it has news, even if nobody waits.
func New(source Source, restless signals.Set) *Dispatcher {
	return &Dispatcher{
		store: store{source: source, unread: signals.All()},
		home:  bubble.Here(), restless: restless,
		knock: make(chan struct{}, 1), offerNow: make(chan struct{}, 1),
	}
}

func (d *Dispatcher) lock() {
	if !d.mu.TryLock() {
		d.contenders.Add(1)
		notify(d.knock)
		d.mu.Lock()
		d.contenders.Add(-1)
	}
}

// unlock restores the invariants of the package comment, whatever the caller has done.
func (d *Dispatcher) unlock() { d.serveAndUnlock(false) }

func (d *Dispatcher) serveAndUnlock(look bool) {
	s := &d.store
	if d.parked > 0 || d.channels.first != nil {
		d.serve(look)
		if d.channels.wanted.Set().Meets(s.queue.signals) {
			notify(d.offerNow)
		}
		wanted := d.contexts.wanted.Set().Union(d.awaited.wanted.Set()).Union(d.channels.wanted.Set())
		if s.hasUnread(wanted) && (d.sleeper != nil || d.reader.running) {
			s.source.Wake()
		}
	}
	// A lone sleeper comes here again after any news. So does an expected context, which may
	// become that sleeper.
	if !d.reader.running && d.sleeper == nil && d.expected == 0 && (d.parked > 0 || d.othersNeedNews()) {
		d.reader.start(d.home, d.read)
	}
	if keeps := !s.queue.kept.Empty(); keeps != d.keepsAny.Load() {
		d.keepsAny.Store(keeps)
	}
	d.mu.Unlock()
}

// unlockAndRetire is unlock, and ends the reader and the offerer if nothing needs them.
func (d *Dispatcher) unlockAndRetire() {
	if (d.reader.running || d.offerer.running) && d.holds == 0 && !d.othersNeedNews() {
		// They need the lock to end, so wait after it is free.
		defer d.reader.stop(d.store.source.Wake)()
		defer d.offerer.stop(func() { notify(d.offerNow) })()
	}
	d.unlock()
}

// serve gives signals to the takers that are waiting. For look, see [store.prepare].
func (d *Dispatcher) serve(look bool) {
	d.serveWaiters(look)
	d.serveChannels(look)
	d.serveWaiters(false) // with what the channels have brought in
}

func notify(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
