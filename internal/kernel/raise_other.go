//go:build !(linux || freebsd || openbsd || darwin)

package kernel

import (
	"syscall"
)

func RaiseDefault(syscall.Signal) error { return Unsupported() }
