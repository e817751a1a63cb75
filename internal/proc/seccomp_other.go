//go:build !linux

package proc

// MayBeFiltered is false: only Linux has seccomp.
func MayBeFiltered() bool { return false }
