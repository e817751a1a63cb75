//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"slices"
	"sync"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Mode says what the handler does with a signal.
type Mode uint32

const (
	Forward  Mode = iota // to the replaced action
	Record               // unless an unread record of it is in the ring
	Block                // record it, and block it on the thread
	Terminal             // Block if the terminal sent it, and Record otherwise
	PutBack              // block it on the thread, and send it to the process again
	answer               // a request of [Interrupt], and otherwise Forward
)

// SetMode takes effect at once, wherever the handler is called from.
func SetMode(sig syscall.Signal, mode Mode) { tables.signals[sig].mode.Store(uint32(mode)) }

// Entry points come in pairs. The pair tells which action was replaced, and the two
// of a pair take turns: see [Taken].
const entryPoints = 16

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
// On Linux no other mask is the same, since it has 33 and lacks 32.
func Signature() signals.Set { return signals.All().Minus(signals.Unblockable()).Less(32) }

// actions is what Go code knows of each signal's action.
var actions [signals.Cap + 1]struct {
	replaced []kernel.Action // by pair of entry points
	entry    int             // the one that was last seen installed
}

// entryOf returns the entry point of act, or -1 if act is not the handler.
func entryOf(act kernel.Action) int {
	return slices.IndexFunc(catchers(), func(c kernel.Action) bool { return c.Handler == act.Handler })
}

// Installed reports whether the handler is the action of sig.
func Installed(sig syscall.Signal) bool {
	act, _ := kernel.ActionOf(sig)
	return entryOf(act) >= 0
}

// Replaced returns the program's own handler of sig, whether or not it is held.
func Replaced(sig syscall.Signal) uintptr {
	act, _ := kernel.ActionOf(sig)
	if entry := entryOf(act); entry >= 0 {
		act = actions[sig].replaced[entry/2]
	}
	return act.Handler
}

// Install makes the handler the action of sig. Whatever has replaced it since an
// earlier call becomes the action to forward to.
func Install(sig syscall.Signal) error {
	for {
		now, err := kernel.ActionOf(sig)
		if err != nil {
			return err
		}
		entry := entryOf(now)
		if entry < 0 {
			entry = 2*pairFor(sig, now) + actions[sig].entry%2
		}
		if done, err := enter(sig, now, entry); done || err != nil {
			return err
		}
	}
}

func enter(sig syscall.Signal, now kernel.Action, entry int) (done bool, err error) {
	a := &actions[sig]
	if done, err = kernel.Replace(sig, now, catchers()[entry].InPlaceOf(sig, a.replaced[entry/2])); done {
		a.entry = entry
	}
	return done, err
}

// pairFor returns the pair of entry points that forward sig to act. If a program
// has more actions for one signal than there are pairs, the last pair is reused.
func pairFor(sig syscall.Signal, act kernel.Action) int {
	a, s := &actions[sig], &tables.signals[sig]
	if a.replaced == nil {
		s.only.store(signals.One(sig))
		if signals.JobControl().Has(sig) {
			s.isJobControl = 1
		}
	}
	pair := slices.IndexFunc(a.replaced, func(old kernel.Action) bool { return old.Handler == act.Handler })
	if pair < 0 {
		if 2*len(a.replaced) < len(catchers()) {
			a.replaced = append(a.replaced, act)
		}
		pair = len(a.replaced) - 1
	}
	a.replaced[pair] = act
	for i := range 2 {
		switch e := &s.entries[2*pair+i]; {
		case act.Handler > kernel.Ignore && act.Once():
			e.function, e.forward = act.EntryPC(), byCallOnce
		case act.Handler > kernel.Ignore:
			e.function, e.forward = act.EntryPC(), byCall
		case act.Handler == kernel.Ignore || signals.Harmless().Has(sig) || sig == InterruptSignal:
			e.forward = 0
		default:
			e.forward = byDefault
		}
	}
	return pair
}

// Remove puts back the action that the handler replaced. If someone has installed
// another meanwhile, that one stays.
func Remove(sig syscall.Signal) error {
	now, err := kernel.ActionOf(sig)
	entry := entryOf(now)
	if err != nil || entry < 0 {
		return err
	}
	actions[sig].entry = entry
	return kernel.Restore(sig, now, actions[sig].replaced[entry/2])
}

// Taken is told that the pending instance of a standard signal is being taken.
// Other threads may be delivering instances that a real mask would have merged with
// it. The kernel chose their entry point when it dequeued them, so after a switch to
// the other of the pair, [Read] can tell them from later ones, and drops them.
//
// The caller holds [kernel.ActionMu].
func Taken(sig syscall.Signal) {
	now, _ := kernel.ActionOf(sig)
	if entry := entryOf(now); entry >= 0 {
		actions[sig].entry = entry
		enter(sig, now, entry^1)
	}
}

// dequeuedBeforeTaken asks the kernel too, as C code may have put back an entry
// point that it had saved.
func dequeuedBeforeTaken(sig syscall.Signal, entry int) bool {
	if entry != actions[sig].entry^1 {
		return false
	}
	now, _ := kernel.ActionOf(sig)
	return entryOf(now) == actions[sig].entry
}
