//lint:file-ignore U1000 Only the assembly uses these.

package handler

import "github.com/go-sigmask/sigmask/internal/kernel/siginfo"

// The functions that the handler calls, beyond those of package kernel.
//
//go:cgo_import_dynamic libc_getpid getpid "libc.so"
//go:cgo_import_dynamic libc_write write "libc.so"
//go:cgo_import_dynamic libc_kill kill "libc.so"

const (
	sigBlock, sigUnblock, sigSetmask = 1, 2, 3

	codeOffset   = 4
	TerminalCode = siginfo.TerminalCode
)

func own(int) bool { return false }
