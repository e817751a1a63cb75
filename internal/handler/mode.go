//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Mode says what the handler does with a signal.
type Mode uint32

const (
	Forward  Mode = iota // do what the replaced action would have done
	Note                 // record it, unless the ring has an unread note of it, and Forward
	Record               // record it, unless the ring has an unread record of it
	Block                // record it, and block it on the thread
	Terminal             // Block if the terminal sent it, and Record otherwise
	PutBack              // block it on the thread, and send it to the process again or else record it
	answer               // keep it if [Interrupt] sent it, and otherwise Forward
)

// SetMode takes effect at once, wherever the handler is called from. If the handler is
// to stay, call [Install] next: the action's flags and mask depend on the mode.
func SetMode(sig syscall.Signal, mode Mode) {
	if now := &bySignal[sig].mode; now.Load() != uint32(mode) {
		now.Store(uint32(mode))
	}
}

// givenUp counts, by signal, the forwarding handlers that AwaitForwarded no longer waits for.
var givenUp [signals.Cap + 1]uint32

// AwaitForwarded follows a [SetMode] that has ended the forwarding of sig. It waits for the
// threads that are giving sig to the Go runtime's handler or to its default action. Nothing
// can stop such a thread from ending the process, so a hold must not begin beside one.
//
// A debugger may keep a thread there, so AwaitForwarded gives up on it in the end, for good.
//
// It reports whether a thread has gone on to any other handler since the last call. Only a
// look at the threads can tell whether that one has finished.
func AwaitForwarded(sig syscall.Signal) (jumped bool) {
	const patience = 5 * time.Second
	s := &bySignal[sig]
	for pause := (kernel.Backoff{}); ; pause.Wait() {
		if n := s.forwarding.inside(); n <= givenUp[sig] || pause.Waited() > patience {
			givenUp[sig] = n
			return s.jumped.Load() != 0 && s.jumped.Swap(0) != 0
		}
	}
}
