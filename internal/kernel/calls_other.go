//go:build !(linux || freebsd || openbsd || darwin || windows)

package kernel

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// Sigset has room for the signals of [signals.All].
type Sigset [1]uint32

func Sigpending() (signals.Set, error)          { return signals.Set{}, Unsupported() }
func Sigqueue(int, syscall.Signal, int32) error { return Unsupported() }
func Self() ThreadID                            { return 0 }
func Tkill(ThreadID, syscall.Signal) error      { return Unsupported() }

// A Mark knows nothing here.
type Mark struct{}

func NewMark() Mark     { return Mark{} }
func (Mark) Gone() bool { return false }
func (Mark) Free()      {}
