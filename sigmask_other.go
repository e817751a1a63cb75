//go:build !linux && !freebsd && !openbsd && !darwin && !windows

package sigmask

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

// sigprocmask is unsupported here, like every call that needs the kernel. Sets and
// their text work, and there is no Native.
func sigprocmask(kernel.How, *kernel.Sigset, *kernel.Sigset) syscall.Errno { return syscall.ENOSYS }
