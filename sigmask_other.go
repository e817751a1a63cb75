//go:build !linux && !freebsd && !openbsd && !darwin

package sigmask

// There is no Native here. Windows has no sigset_t, and the library keeps each
// thread's mask itself. On the remaining systems sets work, and every call that
// needs the kernel returns an error that matches errors.ErrUnsupported.
