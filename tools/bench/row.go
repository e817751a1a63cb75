//go:build linux && cgo

package main

import "github.com/go-sigmask/sigmask"

// A row is one piece of work. Its first side is the one under test.
type row struct {
	name  string
	work  string
	sides []side
	batch int // a round is a multiple of this many operations, if set

	// tries is how many operations each side does, one batch to a round. Without
	// it, -rounds and -round decide.
	tries int

	place   placement
	load    load
	blocked sigmask.SigSet // the mask that the worker starts with

	// oneProcess makes the sides share a worker. That steadies a ratio near 1, and
	// keeps one side's load from competing with the other side. Other sides get a
	// process each, so that none pays for what another has left running.
	oneProcess bool
}

// A side is one way to do a row's work.
type side struct {
	name  string
	run   func(m *meter, n int) error // does the work n times
	cRole string                      // in place of run: a process of peers.c
}

// A placement says on which thread the work runs. It matters because Linux
// offers a signal for the process to the main thread first.
type placement int

const (
	anyThread  placement = iota // unlocked, as in an ordinary program
	onMain                      // locked to the main thread
	offMain                     // unlocked, while the main thread sleeps
	besideMain                  // locked to another thread, while the main thread runs any goroutine
	mainBlocks                  // unlocked, while the main thread sleeps with the signals blocked
)

// A table is rows whose samples are summed up in the same way.
type table struct {
	printHeader func()
	printRow    func(r row, samples [][]sample)
	rows        []row
}
