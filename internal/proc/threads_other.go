//go:build !linux && !freebsd

package proc

import "github.com/go-sigmask/sigmask/internal/kernel"

// Threads returns nil. OpenBSD kills a pledged process that asks for its threads.
func Threads() []kernel.ThreadID { return nil }
