//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"encoding/binary"
	"sync/atomic"
	"unsafe"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// shared is all that the handlers of handler.h see.
var shared state

type state struct {
	one    uint64 // what the handler writes to wakeFD
	ring   *[ringSlots]slot
	wakeFD int32
	pid    int32
	head   atomic.Uint32 // counts the slots that handlers have claimed
	blocks atomic.Uint32 // counts the times a handler has blocked a signal

	// The thread that is spared from being blocked, the signals that it has
	// taken so, and the count at which that must end.
	spareTID, spared, spareLimit atomic.Uint32

	// The thread that is asked to lift bits, and the bits that it keeps.
	liftTID                           atomic.Uint32
	keep                              [maskSize / 4]uint32
	liftsBegun, liftsMade, liftsEnded atomic.Uint32

	signals [signals.Cap + 1]perSignal
}

type perSignal struct {
	inRing atomic.Uint32 // a record of this standard signal awaits the reader
	merges uint32        // 1 for a standard signal
	bit    atomic.Uint32 // of a held realtime signal, in its word of the mask
	word   uint32        // where that word is in a ucontext
}

// A slot is one record of the ring.
type slot struct {
	ready   atomic.Uint32
	tid     uint32
	blocked uint32 // not 0 if the handler blocked the signal on that thread
	_       uint32
	info    [siginfo.Prefix]byte
}

const (
	// The ring takes one record per standard signal, one per thread and
	// realtime signal, and up to half its size from the spared thread. Only
	// the pages in use take memory. A handler that finds it full waits.
	ringSlots = 1 << 16

	slotShift   = 6
	signalShift = 4
	maskSize    = unsafe.Sizeof(kernel.Sigset{})
	pointerSize = unsafe.Sizeof(uintptr(0))
)

var (
	_ [1 << slotShift]byte   = [unsafe.Sizeof(slot{})]byte{}
	_ [1 << signalShift]byte = [unsafe.Sizeof(perSignal{})]byte{}
	_ [pointerSize]byte      = [unsafe.Sizeof(recordPC)]byte{}
)

// The addresses of the handlers. liftPC is 0 without realtime signals.
var recordPC, liftPC uintptr

// maskWords returns set in the kernel's layout, cut into the 32-bit words that
// the handlers work with.
func maskWords(set signals.Set) (words [maskSize / 4]uint32) {
	native := kernel.ToSigset(set)
	b := (*[maskSize]byte)(unsafe.Pointer(&native))
	for i := range words {
		words[i] = binary.NativeEndian.Uint32(b[4*i:])
	}
	return words
}

func ringAt(memory []byte) *[ringSlots]slot { return (*[ringSlots]slot)(unsafe.Pointer(&memory[0])) }
