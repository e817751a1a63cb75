//go:build freebsd || openbsd || darwin

package source

// queueLimit is not asked for here, since a sandbox may forbid that.
func queueLimit() int { return 0 }
