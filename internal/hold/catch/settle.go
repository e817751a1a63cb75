//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import "github.com/go-sigmask/sigmask/internal/signals"

// Any thread may take a signal for the process, also while the thread that sent
// it goes on. Until its handler has run, the signal is neither in the kernel's
// queue nor in the ring. Each system has an awaitTakers to wait that out, and a
// tripwire to tell when there is no need.

var (
	wire tripwire

	// The signals that may have been sent since they were first caught, and since
	// they were last settled.
	sinceBegin, sinceSettle signals.Set
)

func readWire() {
	sent := wire.sent()
	sinceBegin, sinceSettle = sinceBegin.Union(sent), sinceSettle.Union(sent)
}

func noteBegin(set signals.Set) {
	if !set.Empty() {
		readWire()
		sinceBegin, sinceSettle = sinceBegin.Minus(set), sinceSettle.Minus(set)
	}
}

// Quiet reports whether it is certain that no signal of set has been sent since
// it was first caught.
func Quiet(set signals.Set) bool {
	mu.Lock()
	defer mu.Unlock()
	readWire()
	return !sinceBegin.Meets(set)
}

// Settle waits until the other threads have recorded any signal of set that they
// have taken from the kernel. The caller is locked to its thread.
func Settle(set signals.Set) { settle(set, &sinceBegin) }

// SettleNews is Settle for a caller that polls. It does nothing unless a signal has
// been sent since it last returned, so it may miss one that was sent while it ran.
func SettleNews(set signals.Set) { settle(set, &sinceSettle) }

func settle(set signals.Set, sent *signals.Set) {
	mu.Lock()
	defer mu.Unlock()
	if readWire(); sent.Meets(set) {
		sinceSettle = sinceSettle.Minus(set)
		awaitTakers()
	}
}
