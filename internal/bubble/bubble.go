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

// Go starts f in a goroutine that belongs to no bubble. A bubble waits for all that
// it starts, and the channels that it makes are fatal to use from outside.
func Go(f func()) {
	if !Inside() {
		go f()
		return
	}
	// The runtime's clean-up goroutines are the only way out of one.
	runtime.AddCleanup(new(*byte), func(f func()) { go f() }, f)
	runtime.GC()
}

// Outside calls f outside any bubble.
func Outside(f func()) {
	if !Inside() {
		f()
		return
	}
	done := NewGate()
	Go(func() { defer done.Open(); f() })
	done.Wait()
}

// A Gate is a channel that is only ever closed, and that can cross a bubble's edge.
// To testing/synctest, waiting at one is like waiting for I/O.
type Gate struct{ shut sync.Mutex }

// NewGate returns a gate that is shut.
func NewGate() *Gate {
	g := new(Gate)
	g.shut.Lock()
	return g
}

// Open must be called once.
func (g *Gate) Open() { g.shut.Unlock() }

// Wait returns once the gate is open.
func (g *Gate) Wait() {
	g.shut.Lock()
	defer g.shut.Unlock()
}
