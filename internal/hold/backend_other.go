//go:build !(linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)) || windows)

package hold

import (
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

func lockActions()           {}
func unlockActions()         {}
func begin(bitset.Set) error { return sys.Unsupported() }
func end(bitset.Set) error   { return nil }
func collect()               {}
func fetch(bitset.Set) bool  { return false }
