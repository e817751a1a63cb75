//go:build freebsd || openbsd || darwin

package kernel

import "github.com/go-sigmask/sigmask/internal/signals"

// NewAction returns the action that runs the C function at pc with its siginfo,
// on the thread's signal stack, with every signal blocked.
func NewAction(pc uintptr) Action {
	const saOnstack, saRestart, saSiginfo = 0x1, 0x2, 0x40
	return Action{Handler: pc, flags: saSiginfo | saOnstack | saRestart, mask: ToSigset(signals.All())}
}
