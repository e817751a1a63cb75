// Package bubble gets out of a testing/synctest bubble, so that what the whole process
// shares does not come to belong to one test.
package bubble

import (
	"runtime"
	"sync"
	"time"
)

// Inside reports whether this goroutine is in a testing/synctest bubble, where the
// time has no monotonic reading.
func Inside() bool {
	now := time.Now()
	return now == now.Round(0)
}

// Outside calls f outside any bubble. A bubble waits for all the goroutines that it starts,
// and the channels that it makes are fatal to use from outside.
func Outside(f func()) { Home{}.Do(f) }

// A Gate is a channel that is only ever closed, and that can cross a bubble's edge.
// To testing/synctest, waiting at one is like waiting for I/O.
type Gate struct {
	opened chan struct{}
	shut   sync.Mutex // instead, in a bubble; a wait for it counts as contention in profiles
}

// NewGate returns a gate that is shut.
func NewGate() *Gate { return Home{}.NewGate() }

// Open must be called once.
func (g *Gate) Open() {
	if g.opened != nil {
		close(g.opened)
	} else {
		g.shut.Unlock()
	}
}

// Wait returns once the gate is open.
func (g *Gate) Wait() {
	if g.opened != nil {
		<-g.opened
		return
	}
	g.shut.Lock()
	defer g.shut.Unlock()
}

// A Home is where a shared object makes its goroutines and channels, whoever calls it. The
// zero value is outside every bubble.
type Home struct{ inside bool }

// Here returns the caller's home. If that is a bubble, only its goroutines may use the object.
func Here() Home { return Home{Inside()} }

func (h Home) away() bool { return !h.inside && Inside() }

// Go starts f in a goroutine at home.
func (h Home) Go(f func()) {
	if !h.away() {
		go f()
		return
	}
	// The runtime's clean-up goroutines are the only way out of a bubble.
	runtime.AddCleanup(new(*byte), func(f func()) { go f() }, f)
	runtime.GC()
	// Only the scheduler's search for work wakes them, and a locked goroutine can park without one.
	runtime.Gosched()
}

// Do calls f at home.
func (h Home) Do(f func()) {
	if !h.away() {
		f()
		return
	}
	done := h.NewGate()
	h.Go(func() { defer done.Open(); f() })
	done.Wait()
}

// NewGate returns a gate that is shut, and that can be opened from home.
func (h Home) NewGate() *Gate {
	g := new(Gate)
	h.Shut(g)
	return g
}

// Shut is NewGate for a zero Gate that is part of something else.
func (h Home) Shut(g *Gate) {
	if h.away() {
		g.shut.Lock()
	} else {
		g.opened = make(chan struct{})
	}
}
