package sigmask

import (
	"context"
	"fmt"
	"sync"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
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
// Holds may overlap. A signal is held until the last hold on it is released, and
// exactly one taker gets it: a call of Wait or TryWait, a receiver of C, or all the
// contexts of [NotifyContext] together. The package comment tells how holds meet
// [os/signal], job control and C code, and what to know before holding realtime signals.
//
// A held signal is caught, not ignored, so a child gets its default action, even
// under nohup. Leave out what [os/signal.Ignored] reports, or block it in the child.
// A child of plain [os/exec] may inherit blocked a realtime signal that has arrived
// during the hold, or a SIGTTIN or SIGTTOU that the terminal has sent; [Start] avoids
// that. During a hold, use [Exec] and not [syscall.Exec].
func Hold(set SigSet) (*Held, error) { return begin("Hold", set) }

func begin(op string, set SigSet) (*Held, error) {
	set, err := catchable(op, set)
	if err != nil {
		return nil, err
	}
	h := &Held{set: set}
	if err := h.hold.Begin(set.bits); err != nil {
		return nil, setError(op, set, err)
	}
	return h, nil
}

// catchable returns the part of set that a hold or an observer gets, or refuses it.
func catchable(op string, set SigSet) (SigSet, error) {
	set = SigSet{set.bits.Minus(signals.Unblockable())}
	if refused := set.Minus(SigSet{signals.Safe()}); refused.Len() > 0 {
		return set, opError(op, fmt.Errorf("the Go runtime or the C library needs %s (see Safe): %w", refused, syscall.EINVAL))
	}
	return set, nil
}

// Pending returns the signals of the hold that have arrived and have not been
// taken, as sigpending does. It is as exact, and as costly, as [Held.TryWait]. After
// [Held.Release] it is empty.
func (h *Held) Pending() SigSet { return SigSet{h.hold.Pending()} }

// Wait takes one pending signal of the hold, waiting for one if need be, as
// sigwaitinfo does. It parks only the goroutine. Once ctx has ended it returns an
// error that matches ctx.Err(), and once the hold is released one that matches
// [os.ErrClosed]. A Wait that returns an error has taken nothing.
//
// A standard signal is pending at most once, with its first sender, and realtime signals
// queue. A storm of one signal never shuts out another. The package comment has the order.
func (h *Held) Wait(ctx context.Context) (info Info, err error) {
	err = h.wait(ctx, &info)
	return info, err
}

// wait leaves Wait small enough to be inlined, so that info is the caller's own: see [Info.fill].
func (h *Held) wait(ctx context.Context, info *Info) error {
	if err := h.hold.Wait(ctx, info.fill); err != nil {
		*info = noInfo
		return setError("Wait", h.set, err)
	}
	return nil
}

// TryWait takes one pending signal of the hold, as sigtimedwait does with a timeout
// of zero. It never waits for a signal to be sent, and it sees one whose kill has
// returned, with the rare exceptions of docs/internals.md, "Signals on their way". It
// reports false if there is none, or if the hold has been released.
//
// On Linux, finding none takes about a microsecond if the process has had no signal since the
// last call. After any, even one of the runtime's, it has to look at the other threads: in a
// busy process, about 0.4 ms with 50 threads and 1 ms with 1,000. In a hot loop, poll a
// context of [NotifyContext], or a flag that a goroutine sets after [Held.Wait].
func (h *Held) TryWait() (Info, bool) {
	info := noInfo
	ok := h.hold.TryWait(info.fill)
	return info, ok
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
	h.makeChannel.Do(func() {
		h.channel = hold.Channel(&h.hold, func(info siginfo.Info) Info { return newInfo(&info) })
	})
	return h.channel
}

// Release ends the hold. What is pending and under no other hold goes to
// whatever would have had it: an [os/signal.Notify] channel, the default action,
// or nothing if it is ignored. A fatal signal ends the process before Release
// returns, with the rare exceptions of docs/internals.md, "Signals on their way". One that
// arrives during the call may have its effect a moment later. A second Release does nothing.
//
// A signal that the process was started with blocked stays pending. The package comment
// tells where, under "Realtime signals".
func (h *Held) Release() error { return setError("Release", h.set, h.hold.Release()) }
