//lint:file-ignore U1000 Only the assembly uses these.

package handler

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// The functions that the handler calls, beyond those of package kernel.
//
//go:cgo_import_dynamic libc_getpid getpid "libc.so"
//go:cgo_import_dynamic libc_write write "libc.so"
//go:cgo_import_dynamic libc_kill kill "libc.so"
//go:cgo_import_dynamic libc_kqueue1 kqueue1 "libc.so"
//go:cgo_import_dynamic libc_kevent kevent "libc.so"
//go:cgo_import_dynamic libc_close close "libc.so"
//go:cgo_import_dynamic libc_errno __errno "libc.so"

const (
	sigBlock, sigUnblock, sigSetmask = 1, 2, 3

	codeOffset   = 4
	TerminalCode = siginfo.TerminalCode
	closeOnExec  = unix.O_CLOEXEC
)

// A stopWatch has the arguments with which the default action waits as [kernel.Stop] does.
type stopWatch struct {
	change, event unix.Kevent_t // nobody reads the second
	patience      unix.Timespec
}

var watch = stopWatch{change: kernel.CountContinues(), patience: unix.NsecToTimespec(int64(kernel.StopPatience))}

func own(int) bool { return false }
