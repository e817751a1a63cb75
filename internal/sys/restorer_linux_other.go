//go:build linux && !386 && !amd64

package sys

// setRestorer does nothing: the kernel supplies the way back from a handler.
func (*Action) setRestorer() {}
