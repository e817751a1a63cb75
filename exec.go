package sigmask

import (
	"fmt"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/child"
)

// ExecAttr is the signal state that [Exec] gives the new program.
//
// A signal that is in neither Ignored nor Default stays ignored if it is ignored now,
// or was before a hold. The exception is one of Blocked that is pending in a hold: to
// ignore it would discard it, so it gets its default action.
type ExecAttr struct {
	Blocked SigSet // the whole mask, which the new program's own children inherit
	Ignored SigSet // to be ignored; SIGURG by its default action, as the runtime needs it to the last
	Default SigSet // not to be ignored
}

// Exec is [syscall.Exec] with a chosen signal state, for upgrading in place. Unlike that, it is
// safe during holds, and while other goroutines use this package. It does not wait for sections.
//
// What becomes of a held signal depends on attr:
//
//   - One in Ignored is dropped.
//   - Otherwise, one in Blocked stays pending in the new program, with its values in
//     order. If the kernel's queue has no room for them all, the error matches [syscall.EAGAIN].
//   - Any other is released, and goes where [Held.Release] would send it.
//
// A SIGTERM that [os/signal] has just taken ends with this program: hold it, and name it in
// Blocked. It then ends a new Go program as that starts, since the runtime unblocks SIGHUP,
// SIGINT, SIGTERM and [some others] before main. Ignored protects it from the first two. The
// rest of Blocked stays blocked there for good, so it should run its children with [Start].
//
// Exec ends every other thread, so children of Start that have a Pdeathsig get it. On Linux the
// process can also lose a Pdeathsig of its own.
//
// Exec returns only if it has failed. The error then matches its errno, and holds, pending
// signals, actions and masks are as before, with [three exceptions]. A signal in both
// attr.Ignored and attr.Default is [syscall.EINVAL].
//
// [some others]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md#the-process-died-anyway
// [three exceptions]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md#after-a-failed-exec
func Exec(path string, argv, env []string, attr ExecAttr) error {
	if both := attr.Ignored.Intersect(attr.Default); both.Len() > 0 {
		return opError("Exec "+path, fmt.Errorf("both Ignored and Default have %s: %w", both, syscall.EINVAL))
	}
	return opError("Exec "+path, child.Exec(path, argv, env, attr.Blocked.maskable(), attr.Ignored.maskable(), attr.Default.maskable()))
}
