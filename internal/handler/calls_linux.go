//lint:file-ignore U1000 Only the assembly uses these.

package handler

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// The system calls that the handler makes, and their constants.
const (
	sysGetpid      = unix.SYS_GETPID
	sysGettid      = unix.SYS_GETTID
	sysWrite       = unix.SYS_WRITE
	sysKill        = unix.SYS_KILL
	sysKillThread  = unix.SYS_TGKILL
	sysSigaction   = unix.SYS_RT_SIGACTION
	sysSigprocmask = unix.SYS_RT_SIGPROCMASK
	sysSigqueue    = unix.SYS_RT_SIGQUEUEINFO
	sysFcntl       = unix.SYS_FCNTL

	getOwner      = unix.F_GETOWN
	badDescriptor = int(unix.EBADF)
	actionFlags   = kernel.FlagsOffset
	saSiginfo     = kernel.SiginfoFlag
	ignore        = kernel.Ignore
	sigBlock      = unix.SIG_BLOCK
	sigSetmask    = unix.SIG_SETMASK
	sigUnblock    = unix.SIG_UNBLOCK
	codeOffset    = siginfo.CodeOffset
	TerminalCode  = siginfo.TerminalCode
)

// own makes this process the owner of fd, and reports whether that worked. A child in a
// new PID namespace can have its parent's pid, but F_GETOWN gives it 0, since it cannot
// see the owner. Where a filter refuses these calls, the pid alone has to do.
func own(fd int) bool {
	pid := int(shared.pid)
	unix.FcntlInt(uintptr(fd), unix.F_SETOWN, max(pid, 0))
	owner, err := unix.FcntlInt(uintptr(fd), unix.F_GETOWN, 0)
	return err == nil && owner == pid
}
