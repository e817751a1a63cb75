//go:build linux || freebsd

package hold

// LimitBacklog makes n signals a flood that never ends.
func LimitBacklog(n int) { maxBacklog = n }
