package catch

import (
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/siginfo"
)

//go:cgo_import_dynamic libc_write write "/usr/lib/libSystem.B.dylib"

// dequeue finds nothing: macOS cannot take a signal without waiting for it.
func dequeue(dst []siginfo.Info, _ bitset.Set) (_ []siginfo.Info, more bool) { return dst, false }
