package kernel

import "github.com/go-sigmask/sigmask/internal/signals"

const (
	saOnstack = 0x08000000
	saRestart = 0x10000000
)

// NewAction returns the action that runs the C function at pc with its siginfo,
// on the thread's signal stack, with every signal blocked.
func NewAction(pc uintptr) Action {
	act := Action{Handler: functionPointer(pc), flags: saSiginfo | saOnstack | saRestart, mask: ToSigset(signals.All())}
	act.complete()
	return act
}
