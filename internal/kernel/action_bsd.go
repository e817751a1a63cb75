//go:build freebsd || openbsd || darwin

package kernel

import "github.com/go-sigmask/sigmask/internal/signals"

const saOnstack, saRestart, saResethand, saNocldstop, saNodefer, saNocldwait, saSiginfo = 0x1, 0x2, 0x4, 0x8, 0x10, 0x20, 0x40

// NewAction returns the action that runs the C function at pc with its siginfo,
// on the thread's signal stack, with mask blocked.
func NewAction(pc uintptr, mask signals.Set) Action {
	return Action{Handler: pc, flags: saSiginfo | saOnstack | saRestart, mask: ToSigset(mask)}
}

// complete does nothing: the kernel supplies the way back from a handler.
func (*Action) complete() {}

// EntryPC returns the address of the handler's first instruction.
func (act Action) EntryPC() uintptr { return act.Handler }
