//go:build !linux && !freebsd && !openbsd

package kernel

// ReadProcess is unsupported: macOS leaves the masks out of its process records, and
// Windows has none.
func ReadProcess(int) (Process, error) { return Process{}, Unsupported() }
