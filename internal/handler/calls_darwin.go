//lint:file-ignore U1000 Only the assembly uses these.

package handler

import "github.com/go-sigmask/sigmask/internal/kernel/siginfo"

// The functions that the handler calls, beyond those of package kernel.
//
//go:cgo_import_dynamic libc_getpid getpid "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_write write "/usr/lib/libSystem.B.dylib"
//go:cgo_import_dynamic libc_kill kill "/usr/lib/libSystem.B.dylib"

// No signal is blockable here, so the last three only let handler.h assemble.
const (
	sigBlock, sigUnblock, sigSetmask = 1, 2, 3

	codeOffset   = 8
	TerminalCode = siginfo.TerminalCode
	maskOffset   = 4
)

func own(int) bool { return false }
