//lint:file-ignore U1000 Only the assembly uses these.

package handler

import (
	"os"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// The system calls that the handler makes, and their constants.
const (
	sysGetpid      = unix.SYS_GETPID
	sysGettid      = unix.SYS_GETTID
	sysWrite       = unix.SYS_WRITE
	sysKillThread  = unix.SYS_TGKILL
	sysSigaction   = unix.SYS_RT_SIGACTION
	sysSigprocmask = unix.SYS_RT_SIGPROCMASK
	sysSigqueue    = unix.SYS_RT_SIGQUEUEINFO
	sysFcntl       = unix.SYS_FCNTL

	getOwner     = unix.F_GETOWN
	sigUnblock   = unix.SIG_UNBLOCK
	codeOffset   = siginfo.CodeOffset
	TerminalCode = 0x80 // SI_KERNEL
)

// own makes this process the owner of fd. A child in a new PID namespace can have
// its parent's pid, but F_GETOWN gives it 0, since it cannot see the owner.
func own(fd int) error {
	_, err := unix.FcntlInt(uintptr(fd), unix.F_SETOWN, os.Getpid())
	return os.NewSyscallError("fcntl", err)
}
