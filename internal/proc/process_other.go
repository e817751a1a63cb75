//go:build !linux && !freebsd && !openbsd

package proc

import "github.com/go-sigmask/sigmask/internal/kernel"

// ReadProcess is unsupported: macOS leaves the masks out of its process records, and
// Windows has none.
func ReadProcess(int) (Process, error) { return Process{}, kernel.Unsupported() }
