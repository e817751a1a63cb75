//go:build !(linux || freebsd || openbsd || darwin)

package action

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/sys"
)

func RaiseDefault(syscall.Signal) error { return sys.Unsupported() }
