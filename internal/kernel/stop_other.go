//go:build linux || freebsd || darwin

package kernel

// untilContinued has nothing to wait for: a stop signal for a thread is taken by that thread.
func untilContinued(raise func() error) error { return raise() }
