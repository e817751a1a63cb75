//go:build linux && cgo

package main

// A row is one piece of work. Its first side is the one under test.
type row struct {
	name     string
	work     string
	sides    []side
	noAllocs bool // the first side has a goal of 0 allocations
	place    placement
	batch    int // a round is a multiple of this many operations, if set

	// oneProcess is for sides that leave nothing behind. They then share a
	// thread and a memory layout, which steadies a ratio near 1. Other sides get
	// a process each, since a hold and os/signal both keep helpers running.
	oneProcess bool
}

// A side is one way to do a row's work.
type side struct {
	name  string
	run   func(m *meter, n int) error // does the work n times
	cRole string                      // in place of run: a process of peers.c
	goal  float64                     // the most that the first side may take, as a multiple of this one, if set
}

// A placement says on which thread the work runs. It matters because Linux
// offers a signal for the process to the main thread first.
type placement int

const (
	anyThread placement = iota // unlocked, as in an ordinary program
	onMain                     // locked to the main thread
	offMain                    // unlocked, while the main thread sleeps
)

var sendToSelf = []side{
	{name: "sigmask", run: selfSend(listenHold)},
	{name: "os/signal", run: selfSend(listenNotify), goal: 0.50},
}

var rows = []row{
	{name: "do", work: "Do, empty body", noAllocs: true, oneProcess: true, sides: []side{
		{name: "sigmask", run: do},
		{name: "2 bare rt_sigprocmask", run: bareMask, goal: 1.10},
		{name: "x/sys + LockOSThread", run: xsysLockAndMask, goal: 1},
		{name: "cgo + LockOSThread", run: cgoLockAndMask, goal: 1},
	}},
	{name: "block", work: "Thread.Block + SetMask", noAllocs: true, oneProcess: true, sides: []side{
		{name: "sigmask", run: blockAndSetMask},
		{name: "2 bare rt_sigprocmask", run: bareMask, goal: 1.10},
	}},
	{name: "gettid", work: "the price of asking which thread this is", sides: []side{
		{name: "bare gettid", run: bareGettid},
	}},
	{name: "hold", work: "Hold + Release, two signals", sides: []side{
		{name: "sigmask", run: holdAndRelease(nothing)},
		{name: "signal.Notify + Stop", run: notifyAndStop(nothing), goal: 0.10},
	}},
	{name: "hold-stray", work: "the same, with another signal sent in between", sides: []side{
		{name: "sigmask", run: holdAndRelease(strayURG)},
		{name: "signal.Notify + Stop", run: notifyAndStop(strayURG)},
	}},
	{name: "self-main", work: "send to self, then wait, locked to the main thread", place: onMain, sides: sendToSelf},
	{name: "self-off", work: "send to self, then wait, off the main thread", place: offMain, sides: sendToSelf},
	{name: "self-any", work: "send to self, then wait, wherever the scheduler runs it", sides: sendToSelf},
	{name: "wake", work: "wake an idle waiter from another process", sides: []side{
		{name: "sigmask", run: wake(listenHold)},
		{name: "os/signal", run: wake(listenNotify), goal: 1},
	}},
	{name: "drain", work: "drain queued realtime signals, each", batch: drainBatch, sides: []side{
		{name: "sigmask", run: drain},
		{name: "C sigwaitinfo loop", cRole: "drain", goal: 1},
	}},
	{name: "set", work: "one of each set operation, but for text", noAllocs: true, sides: []side{
		{name: "sigmask", run: setOperations},
	}},
}
