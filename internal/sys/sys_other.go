//go:build !(linux || freebsd || openbsd || darwin || windows)

package sys

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/bitset"
)

func Sigprocmask(How, bitset.Set, *bitset.Set) error { return Unsupported() }
func Sigpending() (bitset.Set, error)                { return bitset.Set{}, Unsupported() }
func Sigqueue(int, syscall.Signal, int32) error      { return Unsupported() }
func Self() ThreadID                                 { return 0 }
func Tkill(ThreadID, syscall.Signal) error           { return Unsupported() }

// A Mark knows nothing here.
type Mark struct{}

func NewMark() Mark     { return Mark{} }
func (Mark) Gone() bool { return false }
func (Mark) Free()      {}
