//lint:file-ignore U1000 Only the assembly uses these.

package handler

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// The system calls that the handler makes, and their constants.
const (
	sysGetpid      = unix.SYS_GETPID
	sysGettid      = unix.SYS_THR_SELF
	sysWrite       = unix.SYS_WRITE
	sysKillThread  = unix.SYS_THR_KILL
	sysSigaction   = unix.SYS_SIGACTION
	sysSigprocmask = unix.SYS_SIGPROCMASK
	sysSigqueue    = unix.SYS_SIGQUEUE

	sigBlock, sigUnblock, sigSetmask = 1, 2, 3

	codeOffset   = 8
	valueOffset  = 32
	TerminalCode = siginfo.TerminalCode
	maskOffset   = 0 // in a ucontext
)

func own(int) bool { return false }
