//go:build !(linux || freebsd || openbsd || darwin)

package kernel

import (
	"syscall"
)

func DefaultActs(syscall.Signal) bool   { return false }
func RaiseDefault(syscall.Signal) error { return Unsupported() }
