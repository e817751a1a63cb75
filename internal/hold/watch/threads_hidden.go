//go:build openbsd || darwin

package watch

// waitForThreads cannot see them. macOS has no call that shows their masks, and under
// OpenBSD's pledge that call is fatal.
func waitForThreads() (shown bool) { return false }
