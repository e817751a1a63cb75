//go:build !(linux || freebsd || openbsd || darwin)

package masks

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// There is no handler here, so every mask is the program's own.

type Epoch struct{}

func Begin() (e Epoch, plain bool)             { return e, true }
func (Epoch) Lasts() bool                      { return true }
func Own() (none signals.Set, _ error)         { return none, nil }
func Saw(signals.Set)                          {}
func ReadFirst() bool                          { return false }
func Directed(kernel.ThreadID, syscall.Signal) {}

func Sigprocmask(kernel.How, signals.Set) (signals.Set, error) {
	return signals.Set{}, kernel.Unsupported()
}

func (Epoch) Redo(_ kernel.How, _, before signals.Set) (signals.Set, error) { return before, nil }
