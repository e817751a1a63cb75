//go:build !(linux || freebsd || openbsd || darwin)

package source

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
func (noBacklog) Overflows(int) bool                                    { return false }
func (noBacklog) Merge(syscall.Signal)                                  {}

func (noBacklog) PutBack([]siginfo.Info) (dispatch.Receipt, error) {
	return dispatch.Receipt{}, kernel.Unsupported()
}

func (noBacklog) Blocked() (none signals.Set)               { return none }
func (noBacklog) Elsewhere(f func(signals.Set) error) error { return f(signals.Set{}) }

// Nor is there a fork, or an exec.

func (noBacklog) Exempt(bool)                               {}
func (noBacklog) ExemptionLasts() bool                      { return false }
func (noBacklog) AwaitExempt(signals.Set) dispatch.Progress { return dispatch.TookAll }
func (noBacklog) Ignoring(signals.Set) (none signals.Set)   { return none }
func (noBacklog) BeginExec(signals.Set) error               { return kernel.Unsupported() }
func (noBacklog) EndExec() error                            { return kernel.Unsupported() }
func (noBacklog) Confine(signals.Set) error                 { return kernel.Unsupported() }
func (noBacklog) Resend(bool)                               {}

// Doubtful returns all of set: there is nothing to look at ahead of time.
func (*System) Doubtful(set signals.Set) signals.Set { return set }

// Restless returns no signal: records never pile up here.
func Restless() (none signals.Set) { return none }
