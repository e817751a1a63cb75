//go:build linux || freebsd || openbsd || darwin

package source

import (
	"os"
	"os/signal"
	"runtime"
	"sync/atomic"
	"time"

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
	const (
		first, filler     = unix.SIGSTOP, unix.SIGKILL
		shortest, longest = 1 << 10, 1 << 22
	)
	for n := shortest; n <= longest && kernel.Handler(sig) == kernel.Ignore && !signal.Ignored(sig); n *= 2 {
		list := make([]os.Signal, n)
		for i := range list {
			list[i] = filler
		}
		list[0] = first
		unmark(first)
		var returned atomic.Bool
		go func() {
			signal.Ignore(list...)
			returned.Store(true)
		}()
		spinUntil(func() bool { return signal.Ignored(first) || returned.Load() })
		if kernel.Handler(sig) == kernel.Ignore {
			replace(&list[n-1], sig)
		}
		spinUntil(returned.Load)
		unmark(first, filler)
	}
}

// unmark makes signal.Ignored false for signals that cannot be caught.
func unmark(sigs ...os.Signal) {
	c := make(chan os.Signal, 1)
	signal.Notify(c, sigs...)
	signal.Stop(c)
}

// spinUntil keeps its processor for a while, so that the goroutine that it waits for gets
// another, and then lets that goroutine have this one.
func spinUntil(done func() bool) {
	for start := kernel.Now(); !done(); {
		if kernel.Now()-start > time.Millisecond {
			runtime.Gosched()
		}
	}
}

// replace races with a reader on purpose. The type stays the same, so only one word changes,
// and the reader gets either signal whole.
//
//go:norace
//go:noinline
func replace(at *os.Signal, sig unix.Signal) { *at = sig }
