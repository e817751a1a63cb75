//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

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

	// The entry point's plain action, once Install has put that in front of the Go runtime's, and
	// until a look finds another.
	lasting atomic.Pointer[kernel.Action]
}

type replaced struct {
	kernel.Action
	lasts bool // it is the Go runtime's, and the handler stays in front of it: see [Remove]
	inUse bool // the pair is installed, or someone has displaced it and so may call it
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
	for in := &bySignal[sig].defaulting; ; {
		defaults = in.await()
		if now, err = kernel.ActionOf(sig); in.begun.Load() == defaults {
			return now, defaults, err
		}
	}
}

// behind returns the action that an entry point stands for. One with SA_RESETHAND has
// become the default if the handler has called it.
func behind(sig syscall.Signal, entry int) kernel.Action {
	act := actions[sig].replaced[entry/2].Action
	if bySignal[sig].pairs[entry/2].calls.Load() != 0 {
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

// Lasts reports whether the handler was in front of the Go runtime's action at the last look.
// That installation suits every mode.
func Lasts(sig syscall.Signal) bool { return actions[sig].lasting.Load() != nil }

// StillLasts is [Lasts], and asks the kernel whether that is still so. It is safe at any time.
func StillLasts(sig syscall.Signal) bool {
	lasting := actions[sig].lasting.Load()
	if lasting == nil {
		return false
	}
	now, err := kernel.ActionOf(sig)
	return err == nil && now == *lasting
}

// A Sight is the action of a signal, as one look has found it.
type Sight struct {
	sig   syscall.Signal
	now   kernel.Action
	entry int
	err   error
}

// Look reads the action of sig.
func Look(sig syscall.Signal) Sight {
	now, _, err := current(sig)
	if lasting := actions[sig].lasting.Load(); lasting != nil && *lasting != now {
		actions[sig].lasting.Store(nil)
	}
	return Sight{sig, now, entryOf(sig, now), err}
}

// Replaced returns the program's own handler, whether or not ours is in front of it.
func (v *Sight) Replaced() uintptr {
	if v.entry >= 0 {
		return behind(v.sig, v.entry).Handler
	}
	return v.now.Handler
}

// Replaced is [Sight.Replaced] for a new look.
func Replaced(sig syscall.Signal) uintptr {
	v := Look(sig)
	return v.Replaced()
}

// Install makes the handler the action, with the flags and mask that suit its mode. Whatever
// has replaced it since an earlier call becomes the action to forward to. If that has changed
// since the look, the handler was in place only for a moment, and it is not done.
//
// It also reports whether the action may have been the Go runtime's, whose handler may then have
// threads that nobody has counted. So may a SIG_DFL that is new: the runtime installs that as it dies.
func (v *Sight) Install() (done, overRuntime bool, err error) {
	if v.err != nil {
		return false, false, v.err
	}
	a, entry := &actions[v.sig], v.entry
	if entry < 0 {
		wasDefault := a.replaced != nil && a.replaced[a.entry/2].Handler == kernel.Default
		pair, err := pairFor(v.sig, v.now)
		if err != nil {
			return false, false, err
		}
		entry, overRuntime = 2*pair+a.entry%2, isRuntime(v.now) || v.now.Handler == kernel.Default && !wasDefault
	}
	act, done, err := enter(v.sig, v.now, entry)
	if plain := &catchers()[entry]; done && a.replaced[entry/2].lasts && act == *plain {
		a.lasting.Store(plain)
	}
	return done, overRuntime, err
}

// Install repeats [Look] and [Sight.Install] until that is done.
func Install(sig syscall.Signal) error {
	for {
		v := Look(sig)
		if done, _, err := v.Install(); done || err != nil {
			return err
		}
	}
}

// runtimeHandler is the Go runtime's, which every build mode installs for preemption.
var runtimeHandler = kernel.Handler(signals.Preempt)

// IsForeign reports whether a handler is a function, and not the Go runtime's.
func IsForeign(handler uintptr) bool { return handler > kernel.Ignore && handler != runtimeHandler }

// isRuntime reports whether act is the Go runtime's action. FreeBSD's libthr puts one handler
// of its own in front of all, so there the flags are all that tells.
func isRuntime(act kernel.Action) bool {
	ours := catchers()[0]
	return act.Handler > kernel.Ignore && act.Handler == runtimeHandler && !act.Once() && ours.RunningLike(act) == ours
}

// actionFor returns the action of an entry point that suits the mode of sig.
func actionFor(sig syscall.Signal, entry int) kernel.Action {
	old := behind(sig, entry)
	act := catchers()[entry].InPlaceOf(sig, old)
	if mode := Mode(bySignal[sig].mode.Load()); (mode == Forward || mode == Note) && old.Handler > kernel.Ignore {
		act = act.RunningLike(old)
	}
	return act
}

// enter makes an entry point the action of sig, provided that this is still now.
func enter(sig syscall.Signal, now kernel.Action, entry int) (act kernel.Action, done bool, err error) {
	act = actionFor(sig, entry)
	if done = act == now; !done {
		done, err = kernel.Replace(sig, now, act)
	}
	if done {
		actions[sig].entry, actions[sig].replaced[entry/2].inUse = entry, true
	}
	return act, done, err
}

// pairFor returns the pair of entry points that forward sig to act. Once all have been
// used, it gives a new meaning to one that nobody has displaced. One that was displaced
// by a handler that chains would make that handler call itself.
func pairFor(sig syscall.Signal, act kernel.Action) (int, error) {
	a, s := &actions[sig], &bySignal[sig]
	if sig != InterruptSignal {
		if err := reserve(); err != nil {
			return 0, err
		}
	}
	if a.replaced == nil {
		s.pairs = new([maxPairs]pair)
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
		if !a.replaced[last].inUse || !Supported() {
			i = last
		}
	}
	a.replaced[i].Action = act

	p, call := &bySignal[sig].pairs[i], uint32(0)
	if act.Handler > kernel.Ignore {
		if p.function, call = act.EntryPC(), callAlways; act.Once() {
			call = callOnce
		}
	}
	p.byDefault = flag(act.Handler != kernel.Ignore && !signals.Harmless().Has(sig) && sig != InterruptSignal)
	p.call, p.exposed = call, flag(call != 0 && !act.BlocksAll())
	a.replaced[i].lasts = isRuntime(act) && sig != InterruptSignal
	p.returns = flag(a.replaced[i].lasts && runtime.FuncForPC(p.function) != nil)
	p.calls.Store(0)
	return i, nil
}

// Remove puts back the action that the handler replaced. If someone has installed
// another meanwhile, that one stays. So does the handler in front of the Go runtime's, for
// the sake of [AwaitForwarded].
func Remove(sig syscall.Signal) error {
	if a := &actions[sig]; a.replaced != nil && a.replaced[a.entry/2].lasts {
		return nil
	}
	for {
		now, defaults, err := current(sig)
		entry := entryOf(sig, now)
		if err != nil || entry < 0 {
			return err
		}
		actions[sig].entry, actions[sig].replaced[entry/2].inUse = entry, false
		err = kernel.Restore(sig, now, behind(sig, entry))
		// A handler that has begun a default action since will put itself back.
		if err != nil || bySignal[sig].defaulting.begun.Load() == defaults {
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
