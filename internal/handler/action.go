//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"fmt"
	"slices"
	"sync"
	"syscall"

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
func SetMode(sig syscall.Signal, mode Mode) { tables.signals[sig].mode.Store(uint32(mode)) }

// The handler has many entry points, since its address is all that a C library saves of
// it. They come in pairs. The pair tells which action was replaced, and the two of a pair
// take turns: see [Taken].
const maxPairs, entryPoints = 64, 2 * 64

// entryPCs is filled in by handler.h, on the platforms that have it.
var entryPCs [entryPoints]uintptr

// Supported reports whether there is a handler for this platform. Where there is
// none, only [Interrupt] works.
func Supported() bool { return entryPCs[0] != 0 }

// catchers has an action for each entry point.
var catchers = sync.OnceValue(func() (list []kernel.Action) {
	if !Supported() {
		return []kernel.Action{kernel.Nothing()}
	}
	for _, pc := range entryPCs {
		list = append(list, kernel.NewAction(pc, Signature()))
	}
	return list
})

// Signature returns the signals that a thread blocks while it is in the handler.
// On Linux no other mask is the same, since this one has 33 and lacks 32, so procfs shows
// which threads are in there.
func Signature() signals.Set { return signals.All().Minus(signals.Unblockable()).Without(32) }

// actions is what Go code knows of each signal's action.
var actions [signals.Cap + 1]struct {
	replaced []replaced // by pair of entry points
	entry    int        // the one that was last seen installed
}

type replaced struct {
	kernel.Action
	lent bool // the pair is installed, or someone has displaced it and so may call it
}

// entryOf returns the entry point of act, or -1 if act is not the handler. Only the
// pairs that sig has used count.
func entryOf(sig syscall.Signal, act kernel.Action) int {
	all := catchers()
	used := all[:min(2*len(actions[sig].replaced), len(all))]
	return slices.IndexFunc(used, func(c kernel.Action) bool { return c.Handler == act.Handler })
}

// current returns the action of sig, but never the SIG_DFL that the handler installs for
// a moment. The count goes up if the handler does that afterwards.
func current(sig syscall.Signal) (now kernel.Action, defaults uint32, err error) {
	for section := &tables.signals[sig].defaulting; ; {
		defaults = section.await()
		if now, err = kernel.ActionOf(sig); section.begun.Load() == defaults {
			return now, defaults, err
		}
	}
}

// behind returns the action that an entry point stands for. One with SA_RESETHAND has
// become the default if the handler has called it.
func behind(sig syscall.Signal, entry int) kernel.Action {
	act := actions[sig].replaced[entry/2].Action
	if tables.pairs[entry/2][sig].calls.Load() != 0 {
		act.Handler = kernel.Default
	}
	return act
}

// Installed reports whether the handler is the action of sig. It is safe at any time.
func Installed(sig syscall.Signal) bool {
	now, _, _ := current(sig)
	return isHandler(now)
}

func isHandler(act kernel.Action) bool {
	return slices.ContainsFunc(catchers(), func(c kernel.Action) bool { return c.Handler == act.Handler })
}

// Replaced returns the program's own handler of sig, whether or not it is held.
func Replaced(sig syscall.Signal) uintptr {
	now, _, _ := current(sig)
	if entry := entryOf(sig, now); entry >= 0 {
		now = behind(sig, entry)
	}
	return now.Handler
}

// Install makes the handler the action of sig, with the flags and mask that suit its
// mode. Whatever has replaced it since an earlier call becomes the action to forward to.
func Install(sig syscall.Signal) error {
	for {
		now, _, err := current(sig)
		if err != nil {
			return err
		}
		entry := entryOf(sig, now)
		if entry < 0 {
			pair, err := pairFor(sig, now)
			if err != nil {
				return err
			}
			entry = 2*pair + actions[sig].entry%2
		}
		if done, err := enter(sig, now, entry); done || err != nil {
			return err
		}
	}
}

// enter makes an entry point the action of sig, provided that this is still now.
func enter(sig syscall.Signal, now kernel.Action, entry int) (done bool, err error) {
	old := behind(sig, entry)
	act := catchers()[entry].InPlaceOf(sig, old)
	if mode := Mode(tables.signals[sig].mode.Load()); (mode == Forward || mode == Note) && old.Handler > kernel.Ignore {
		act = act.RunningLike(old)
	}
	if done, err = kernel.Replace(sig, now, act); done {
		actions[sig].entry, actions[sig].replaced[entry/2].lent = entry, true
	}
	return done, err
}

// pairFor returns the pair of entry points that forward sig to act. Once all have been
// used, it gives a new meaning to one that nobody has displaced. One that was displaced
// by a handler that chains would make that handler call itself.
func pairFor(sig syscall.Signal, act kernel.Action) (int, error) {
	a, s := &actions[sig], &tables.signals[sig]
	if a.replaced == nil {
		s.only.store(signals.One(sig))
		s.isJobControl = flag(signals.JobControl().Has(sig))
	}
	i := slices.IndexFunc(a.replaced, func(old replaced) bool { return old.Handler == act.Handler })
	if i < 0 && isHandler(act) { // copied from another signal, so it would forward to itself
		act = kernel.Action{Handler: kernel.Default}
	}
	if i < 0 && 2*len(a.replaced) < len(catchers()) {
		i, a.replaced = len(a.replaced), append(a.replaced, replaced{})
	}
	for last := len(a.replaced) - 1; i < 0; last-- {
		if last < 0 {
			return 0, fmt.Errorf("%d different handlers of %s have displaced the library's, which is the limit: %w",
				maxPairs, signals.Name(sig), syscall.ENOSPC)
		}
		if !a.replaced[last].lent || !Supported() {
			i = last
		}
	}
	a.replaced[i].Action = act

	p, call := &tables.pairs[i][sig], uint32(0)
	if act.Handler > kernel.Ignore {
		if p.function, call = act.EntryPC(), callAlways; act.Once() {
			call = callOnce
		}
	}
	p.byDefault = flag(act.Handler != kernel.Ignore && !signals.Harmless().Has(sig) && sig != InterruptSignal)
	p.call, p.exposed = call, flag(call != 0 && !act.BlocksAll())
	p.calls.Store(0)
	return i, nil
}

// Remove puts back the action that the handler replaced. If someone has installed
// another meanwhile, that one stays.
func Remove(sig syscall.Signal) error {
	for {
		now, defaults, err := current(sig)
		entry := entryOf(sig, now)
		if err != nil || entry < 0 {
			return err
		}
		actions[sig].entry, actions[sig].replaced[entry/2].lent = entry, false
		err = kernel.Restore(sig, now, behind(sig, entry))
		// A handler that has begun a default action since will put itself back.
		if err != nil || tables.signals[sig].defaulting.begun.Load() == defaults {
			return err
		}
	}
}

// repair puts the flags and the mask right, if signal(3) has put the handler back without
// them. Until then the kernel tells no sender, and builds the signal's frame on whatever
// stack is in use, which can overrun a goroutine's.
func repair(sig syscall.Signal) {
	if !kernel.ActionMu.TryLock() {
		return // the next signal brings another chance
	}
	defer kernel.ActionMu.Unlock()
	now, _, _ := current(sig)
	if entry := entryOf(sig, now); entry >= 0 {
		enter(sig, now, entry)
	}
}

// Taken is called when a taker gets a standard signal. Other threads may be on their way
// into the handler with more instances, which a blocked signal would have merged with this
// one. The kernel chose their entry point when it dequeued them. So Taken installs the
// other entry point of the pair, and [Read] reports as Merged what comes through the old.
// That lasts until the next call: a thread that stalls for longer delivers its instance.
//
// The caller holds [kernel.ActionMu].
func Taken(sig syscall.Signal) {
	now, _ := kernel.ActionOf(sig)
	if entry := entryOf(sig, now); entry >= 0 {
		actions[sig].entry = entry
		enter(sig, now, entry^1)
	}
}

// dequeuedBeforeTaken reports whether entry is the entry point that [Taken] has retired.
// It asks the kernel too, since C code may have saved that one and put it back.
func dequeuedBeforeTaken(sig syscall.Signal, entry int) bool {
	if entry != actions[sig].entry^1 {
		return false
	}
	now, _ := kernel.ActionOf(sig)
	return entryOf(sig, now) == actions[sig].entry
}
