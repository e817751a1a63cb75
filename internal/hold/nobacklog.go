//go:build !(linux || freebsd || openbsd || darwin)

package hold

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// noBacklog is the part of a source that has nothing to do without POSIX signals. Nothing
// tells of a console event before its thread calls the handler, so none can be awaited.
type noBacklog struct{}

func (noBacklog) Unsure(signals.Set, dispatch.Scope) (none signals.Set) { return none }
func (noBacklog) Await(signals.Set, dispatch.Scope) (none signals.Set)  { return none }
func (noBacklog) Later(syscall.Signal) (none signals.Set)               { return none }
func (noBacklog) Merge(syscall.Signal)                                  {}

func (noBacklog) PutBack([]siginfo.Info) (dispatch.Receipt, error) {
	return dispatch.Receipt{}, kernel.Unsupported()
}

func restless() (none signals.Set) { return none }
func ownMask() (none signals.Set)  { return none }
