//go:build !(linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)) || windows)

package hold

import (
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

func lockActions()            {}
func unlockActions()          {}
func begin(signals.Set) error { return kernel.Unsupported() }
func end(signals.Set) error   { return nil }
func collect()                {}
func fetch(signals.Set) bool  { return false }
