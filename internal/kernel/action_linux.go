package kernel

import (
	"unsafe"

	"github.com/go-sigmask/sigmask/internal/signals"
)

const (
	saNocldstop = 1
	saOnstack   = 0x08000000
	saRestart   = 0x10000000
	saNodefer   = 0x40000000
	saResethand = 0x80000000
)

// For assembly that looks for SA_SIGINFO in an [Action].
const FlagsOffset, SiginfoFlag = unsafe.Offsetof(Action{}.flags), saSiginfo

// NewAction returns the action that runs the C function at pc with its siginfo,
// on the thread's signal stack, with mask blocked.
func NewAction(pc uintptr, mask signals.Set) Action {
	act := Action{Handler: functionPointer(pc), flags: saSiginfo | saOnstack | saRestart, mask: ToSigset(mask)}
	act.complete()
	return act
}
