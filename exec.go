package sigmask

import (
	"fmt"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/child"
)

// ExecAttr is the signal state that [Exec] gives the new program. A signal that is in
// neither Ignored nor Default stays ignored if it is ignored now, or was before a hold.
type ExecAttr struct {
	Blocked SigSet // the whole mask
	Ignored SigSet // to be ignored
	Default SigSet // not to be ignored
}

// Exec is [syscall.Exec] with a chosen signal state, for upgrading in place. Unlike
// that, it is safe during holds, and while other goroutines use this package. It
// returns only if it has failed. The error then matches its errno, and holds, pending
// signals, actions and masks are as before. A signal in both attr.Ignored and
// attr.Default is [syscall.EINVAL].
//
// A signal that is pending in a hold is dropped if it is in attr.Ignored. Otherwise, if
// it is in attr.Blocked, it is pending in the new program, with its values in order;
// if the kernel's queue has no room for them, the error matches [syscall.EAGAIN]. Any
// other goes where [Held.Release] would send it. That cannot be undone, so Exec first
// checks that path is an executable script or native program, but it does not foresee
// every failure.
//
// Before main, a Go program unblocks SIGHUP, SIGINT, SIGTERM, SIGQUIT, SIGABRT,
// SIGCHLD, SIGURG, SIGPROF and the faults, and on Linux SIGSTKFLT and Realtime(0). So
// Blocked does not carry those to its first [Hold]. Ignored protects it from SIGHUP
// and SIGINT, which the runtime leaves ignored.
//
// A process that starts with a realtime signal blocked gets its values in strict order.
func Exec(path string, argv, env []string, attr ExecAttr) error {
	if both := attr.Ignored.Intersect(attr.Default); both.Len() > 0 {
		return opError("Exec "+path, fmt.Errorf("both Ignored and Default have %s: %w", both, syscall.EINVAL))
	}
	return opError("Exec "+path, child.Exec(path, argv, env, attr.Blocked.maskable(), attr.Ignored.maskable(), attr.Default.maskable()))
}
