//go:build !linux && !freebsd && !openbsd

package procstate

import "github.com/go-sigmask/sigmask/internal/sys"

// Read is unsupported: macOS leaves the masks out of its process records, and
// Windows has none.
func Read(int) (Process, error) { return Process{}, sys.Unsupported() }

// Runnable knows of no threads here.
func Runnable(int) []Thread { return nil }
