package dispatch

import (
	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A goroutine runs from when it is first needed until nothing is held. The dispatcher's
// lock guards it.
type goroutine struct {
	running bool
	ended   *bubble.Gate
}

// start runs loop, which must return once running is false.
func (g *goroutine) start(home bubble.Home, loop func()) {
	if !g.running {
		ended := home.NewGate()
		g.running, g.ended = true, ended
		home.Go(func() { defer ended.Open(); loop() })
	}
}

// stop returns a function that waits until the goroutine has ended.
func (g *goroutine) stop(wake func()) (wait func()) {
	if !g.running {
		return func() {}
	}
	g.running = false
	wake()
	return g.ended.Wait
}

// read is the reader: it sleeps until there is news, and gives that to the takers.
func (d *Dispatcher) read() {
	for d.lock(); d.reader.running; d.sleep() {
		d.store.readRecords()
		d.serveAndUnlock(true)
	}
	d.unlock()
}

// sleep waits for news with the lock free, and returns with it held.
func (d *Dispatcher) sleep() {
	d.store.source.Sleep()
	d.lock()
	d.store.markUnread(signals.All())
}

// othersNeedNews reports whether anything but one waiter does.
func (d *Dispatcher) othersNeedNews() bool {
	return d.parked > 1 || d.channels.first != nil || d.store.claims.Caught().Meets(d.restless)
}

// sleepAlone has w sleep on the source itself for as long as nobody else needs news. That
// spares the usual program a goroutine, and each of its signals the waking of a second
// one. It takes nothing for others, since its thread may have signals of its own.
func (d *Dispatcher) sleepAlone(w *Waiter) {
	for !w.finished && d.sleeper == nil && !d.reader.running && !d.othersNeedNews() {
		d.sleeper = w
		d.unlock()
		d.sleep()
		if d.sleeper = nil; !w.finished {
			d.store.take(w.hold.set, true, d.give)
		}
	}
}
