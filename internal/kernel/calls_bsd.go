//go:build freebsd || openbsd || darwin

package kernel

import "github.com/go-sigmask/sigmask/internal/kernel/siginfo"

// RaiseInfo is [Raise]: these kernels fill in a siginfo_t themselves.
func RaiseInfo(info siginfo.Info, _ bool) error { return Raise(info.Signal) }
