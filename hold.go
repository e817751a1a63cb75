package sigmask

import (
	"context"
	"fmt"
	"sync"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Held is a hold on a set of signals. Its methods are safe for concurrent use.
type Held struct {
	set  SigSet
	hold hold.Hold

	makeChannel sync.Once
	channel     <-chan Info
}

// Hold keeps the signals of set pending for the whole process, as blocking them
// on every thread would in C. Until [Held.Release], none of them kills the
// process, stops it or reaches [os/signal], even one that was ignored before.
//
// SIGKILL and SIGSTOP are left out without an error. A set with any other signal
// outside [Safe] is refused whole, with an error that matches [syscall.EINVAL].
// A Hold that fails changes nothing.
//
// Holds may overlap. A signal is held until the last hold on it is released,
// and exactly one waiter gets it. The package comment tells how holds meet
// [os/signal], job control and C code.
//
// A held signal is caught, not ignored, so a child gets its default action, even
// under nohup. Leave out what [os/signal.Ignored] reports, or block it in the child.
// A child of plain [os/exec] may inherit blocked a realtime signal that has arrived
// during the hold, or a SIGTTIN or SIGTTOU that the terminal has sent; [Start] avoids
// that. During a hold, use [Exec] and not [syscall.Exec].
//
// Drop privileges before realtime signals can pile up. On Linux, Go and glibc use a
// realtime signal to change the ids of all threads. While the kernel's queue is full,
// [syscall.Setuid] and its kin hang or, with cgo, return nil and leave threads with
// their old ids.
func Hold(set SigSet) (*Held, error) { return begin("Hold", set) }

func begin(op string, set SigSet) (*Held, error) {
	set = SigSet{set.bits.Minus(signals.Unblockable())}
	if refused := set.Minus(SigSet{signals.Safe()}); refused.Len() > 0 {
		return nil, opError(op, fmt.Errorf("the Go runtime or the C library needs %s (see Safe): %w", refused, syscall.EINVAL))
	}
	h := &Held{set: set}
	if err := h.hold.Begin(set.bits); err != nil {
		return nil, setError(op, set, err)
	}
	return h, nil
}

// Pending returns the signals of the hold that have arrived and have not been
// taken, as sigpending does. After [Held.Release] it is empty.
func (h *Held) Pending() SigSet { return SigSet{h.hold.Pending()} }

// Wait takes one pending signal of the hold, waiting for one if need be, as
// sigwaitinfo does. It parks only the goroutine. Once ctx has ended it returns an
// error that matches ctx.Err(), and once the hold is released one that matches
// [os.ErrClosed]. A Wait that returns an error has taken nothing.
//
// A standard signal is pending at most once, with its first sender; of two that the
// kernel is delivering at the same moment, either may count as the first. Standard
// signals come in rotation, with each other and with the realtime ones, so a storm of
// one does not delay another.
//
// Realtime signals queue, up to the kernel's limit. The lowest comes first, except that
// one which has been passed over 1,024 times in a row goes next. In a flood of a higher
// signal, a lower one that the kernel is just delivering may be overtaken.
//
// The values of one realtime signal come in order, except that one can swap with its
// neighbours when the kernel gives it to a thread that has not had that signal during
// the hold; docs/performance.md says how often. For strict order, start the process
// with the signal blocked: by [Exec], by [Start], or by GNU env --block-signal=RTMIN+1.
// That does not work for Realtime(0) on Linux, which the runtime unblocks.
func (h *Held) Wait(ctx context.Context) (Info, error) {
	info, err := h.hold.Wait(ctx)
	if err != nil {
		return noInfo, setError("Wait", h.set, err)
	}
	return newInfo(info), nil
}

// TryWait takes one pending signal of the hold, as sigtimedwait does with a timeout
// of zero. It never waits for a signal to be sent, and it sees one whose kill has
// returned. It reports false if there is none, or if the hold has been released.
func (h *Held) TryWait() (Info, bool) {
	info, ok := h.hold.TryWait()
	return newInfo(info), ok
}

// C returns a channel on which the hold's signals come, for select, in the order of
// [Held.Wait]. It is always the same channel, and [Held.Release] closes it.
//
// A signal counts as taken only once it has been received. Until then [Held.Pending]
// shows it, [Held.Wait] and [Held.TryWait] can have it, and Release hands it on: a
// SIGTERM that nobody read still ends the process.
//
// The channel has no buffer, and a goroutine sends on it. So a select with a default
// case can miss a signal that is pending: poll with TryWait.
func (h *Held) C() <-chan Info {
	h.makeChannel.Do(func() { h.channel = hold.Channel(&h.hold, newInfo) })
	return h.channel
}

// Release ends the hold. What is pending and under no other hold goes to
// whatever would have had it: a [os/signal.Notify] channel, the default action,
// or nothing if it is ignored. A fatal signal ends the process before Release
// returns. One that arrives during the call may have its effect a moment later. A
// second Release does nothing.
func (h *Held) Release() error { return setError("Release", h.set, h.hold.Release()) }
