package catch

import (
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

//go:cgo_import_dynamic libc_write write "/usr/lib/libSystem.B.dylib"

// dequeue finds nothing: macOS cannot take a signal without waiting for it.
func dequeue(dst []siginfo.Info, _ signals.Set) (_ []siginfo.Info, more bool) { return dst, false }
