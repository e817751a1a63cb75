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

// Exec is [syscall.Exec] with a chosen signal state, for upgrading in place. It is
// safe during holds, and while other goroutines use this package. syscall.Exec is not:
// it loses what a hold has pending, and can leave the new program a blocked signal, or
// a fatal SIGPROF that this package had sent to the thread.
//
// Exec returns only if it has failed. The error then matches its errno, and holds,
// pending signals, actions and masks are as before. A signal in both attr.Ignored and
// attr.Default is [syscall.EINVAL].
//
// What becomes of a held signal depends on attr:
//
//   - One in Ignored is dropped.
//   - Otherwise, one in Blocked stays pending in the new program, with its values in
//     order. Under a sustained flood, or if a thread starts just then, a value may be
//     out of place. If the kernel's queue has no room for them all, the error matches
//     [syscall.EAGAIN].
//   - Any other is released, and goes where [Held.Release] would send it.
//
// Three things cannot be undone if the system call then fails. A signal that arrives
// while it runs is ignored, or is no longer held, as attr asks. Later children get the
// RLIMIT_NOFILE that Go has raised, since package syscall forgets the original. And a pending
// signal that Exec has released has been delivered. Before it releases one, Exec checks that
// path is a script or a native program, so a file that only binfmt_misc can run then
// gets [syscall.ENOEXEC].
//
// Before main, a Go program unblocks SIGHUP, SIGINT, SIGTERM, SIGQUIT, SIGABRT,
// SIGCHLD, SIGURG, SIGPROF and the faults, and on Linux SIGSTKFLT and Realtime(0). So
// Blocked does not keep those pending until its first [Hold]. Ignored protects it from
// SIGHUP and SIGINT, which the runtime leaves ignored. Nothing protects it from SIGTERM:
// check for one before Exec, and expect that a later one ends the new program as it starts.
//
// The rest of Blocked stays blocked for the new program's whole life, and so in the
// children that it starts with plain [os/exec]. It should use [Start].
//
// docs/platforms.md tells where a blocked signal can lose its sender, or be lost.
func Exec(path string, argv, env []string, attr ExecAttr) error {
	if both := attr.Ignored.Intersect(attr.Default); both.Len() > 0 {
		return opError("Exec "+path, fmt.Errorf("both Ignored and Default have %s: %w", both, syscall.EINVAL))
	}
	return opError("Exec "+path, child.Exec(path, argv, env, attr.Blocked.maskable(), attr.Ignored.maskable(), attr.Default.maskable()))
}
