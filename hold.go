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
// A hold is for main. For work that repeats, and in a library, use [Protect]: holds that keep
// overlapping never let a signal through, and a taker or a returning main can end the process
// during a library's hold.
//
// A signal is held until the last hold or section on it ends, and exactly one taker gets it: a
// call of Wait or TryWait, a receiver of C, or all the contexts of [NotifyContext] together.
// SIGCONT and the stop signals discard each other, as under a real mask.
//
// SIGKILL and SIGSTOP are left out without an error. A set with any other signal
// outside [Safe] is refused whole, with an error that matches [syscall.EINVAL].
// A Hold that fails changes nothing.
//
// During a hold, use [Start] and [Exec] to run [other programs].
//
// [other programs]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md#my-child-has-a-signal-blocked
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
// queue up to the kernel's limit. Standard signals come in rotation, with each other and with
// the realtime ones as a whole, so a storm of one never shuts out another. The lowest realtime
// signal comes first, except that one which has been passed over 1,024 times in a row goes next.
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
// of zero. It sees one whose kill has returned, with [rare exceptions]. It reports false if
// there is none, or if the hold has been released.
//
// On Linux, finding none can mean a look at every thread. In a hot loop, poll a
// context of [NotifyContext], or a flag that a goroutine sets after [Held.Wait].
//
// [rare exceptions]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md#signals-on-their-way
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

// Release ends the hold. What is pending and under no other hold or section goes to
// whatever would have had it: an [os/signal.Notify] channel, a C handler, the default action,
// or nothing if it is ignored. A fatal signal ends the process before Release returns, with
// [rare exceptions]. One that the process was started with blocked stays pending. A second
// Release does nothing.
//
// [rare exceptions]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md#signals-on-their-way
func (h *Held) Release() error { return setError("Release", h.set, h.hold.Release()) }
