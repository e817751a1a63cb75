//go:build !(linux || freebsd || openbsd || darwin || windows)

package hold

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// source has no signals here.
type source struct{}

func (s *state) begin(signals.Set) error                    { return kernel.Unsupported() }
func (s *state) end(signals.Set) error                      { return nil }
func (s *state) next(set signals.Set) syscall.Signal        { return s.pending.next(set) }
func (s *state) gather(_, _ signals.Set) (left signals.Set) { return left }
func (source) poll()                                        {}
func (source) sleep()                                       {}
func (source) wake()                                        {}
func needsReader(signals.Set) bool                          { return false }
