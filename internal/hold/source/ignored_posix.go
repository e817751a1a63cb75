//go:build linux || freebsd || openbsd || darwin

package source

import (
	"os"
	"os/signal"
	"slices"
	"sync/atomic"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

// markIgnored makes signal.Ignored true again for a signal that has SIG_IGN: Notify has made
// it false, and Stop leaves it so. Only signal.Ignore can do that, but it also cancels a Notify
// that has come just before, and os/signal has no call that checks first.
//
// So the check is made while Ignore is running, and has os/signal's lock. Ignore gets a list
// of signals that mean nothing to it. When the first shows as ignored, and if nobody has asked
// for sig by then, sig replaces the last. If that comes too late, nothing has happened, and a
// longer list gives more time.
func markIgnored(sig unix.Signal) {
	const shortest, longest = 1 << 9, 1 << 20
	// Ignore looks at every channel for each signal, so these let a short list last.
	for range 32 {
		c := make(chan os.Signal, 1)
		signal.Notify(c, unix.Signal(0))
		defer signal.Stop(c)
	}
	for n := max(shortest, lastLength/2); n <= longest && kernel.Handler(sig) == kernel.Ignore && !signal.Ignored(sig); n *= 2 {
		ignoreUnlessWanted(sig, n)
		lastLength = n
	}
}

// lastLength is where to begin. With one processor a list has to outlast a time slice.
var lastLength int

func ignoreUnlessWanted(sig unix.Signal, length int) {
	const first, filler = unix.SIGSTOP, unix.SIGKILL
	list := slices.Repeat([]os.Signal{filler}, length)
	list[0] = first
	unmark(first)
	defer unmark(first, filler)
	var returned atomic.Bool
	go func() {
		signal.Ignore(list...)
		returned.Store(true)
	}()
	waitUntil(func() bool { return signal.Ignored(first) || returned.Load() })
	if kernel.Handler(sig) == kernel.Ignore {
		replace(&list[length-1], sig)
	}
	waitUntil(returned.Load)
}

// unmark makes signal.Ignored false for signals that cannot be caught.
func unmark(sigs ...os.Signal) {
	c := make(chan os.Signal, 1)
	signal.Notify(c, sigs...)
	signal.Stop(c)
}

// waitUntil wakes by a timer, so it gets to look even while the goroutine that it waits for has
// the only free processor.
func waitUntil(done func() bool) {
	for pause := (kernel.Backoff{}); !done(); {
		pause.Wait()
	}
}

// replace races with a reader on purpose. The type stays the same, so only one word changes,
// and the reader gets either signal whole.
//
//go:norace
//go:noinline
func replace(at *os.Signal, sig unix.Signal) { *at = sig }
