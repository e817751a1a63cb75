//go:build linux || freebsd || openbsd || darwin

//lint:file-ignore U1000 Only the assembly uses some of the fields.

package handler

import (
	"sync/atomic"
	"unsafe"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// shared is all that handler.h sees.
var shared state

type state struct {
	one           uint64        // what the handler writes to wakeFD; it must come first
	defaultAction kernel.Action // SIG_DFL
	none          words         // the empty set

	signals  *[signals.Cap + 1]perSignal
	ring     *[ringSlots]slot
	masks    *[maxThreads + 1]ThreadMask // the last is never used, and ends a search
	requests *[maxThreads + 1]request    // likewise

	pid, wakeFD int32
	asleep      atomic.Uint32 // a reader sleeps, and wants a write to wakeFD
	head        atomic.Uint32 // counts the slots that handlers have claimed
	jobControl  atomic.Uint32 // counts SIGCONT and the stop signals

	blockable   words         // what a hold may add to masks
	blockAll    atomic.Uint32 // an interrupt adds all of that
	maskChanges atomic.Uint32 // counts the handler's changes to masks

	// This thread takes so many more signals without having them blocked.
	exemptTID, exemptLeft atomic.Uint32
}

// The tables take memory only where they have been used.
var tables struct {
	signals  [signals.Cap + 1]perSignal
	ring     [ringSlots]slot
	masks    [maxThreads + 1]ThreadMask
	requests [maxThreads + 1]request
}

func init() {
	shared.one = 1
	shared.signals, shared.ring = &tables.signals, &tables.ring
	shared.masks, shared.requests = &tables.masks, &tables.requests
}

const maxThreads = 1 << 14 // Go's own limit is 10,000

type perSignal struct {
	_            [0]uint64 // the kernel reads only as a sigset_t
	only         words     // the set of this signal alone
	mode         atomic.Uint32
	isJobControl uint32
	lastArrival  atomic.Uint32 // the count of job-control signals then
	_            [1<<signalShift - entryPoints<<entryShift - wordsSize - 12]byte
	entries      [entryPoints]entry
}

// An entry is what the handler knows of one entry point, for one signal.
type entry struct {
	_        [8 - pointerSize]byte
	function uintptr // of the replaced action
	forward  uint32  // one of the ways below, or 0 to ignore
	inRing   atomic.Uint32
}

const (
	byCall = iota + 1
	byCallOnce
	byDefault
)

// For the assembly.
const (
	entryShift    = 4
	signalShift   = 9
	slotShift     = 6
	pointerSize   = unsafe.Sizeof(uintptr(0))
	wordsSize     = unsafe.Sizeof(kernel.Sigset{})
	actionHandler = unsafe.Offsetof(kernel.Action{}.Handler)
)

var (
	_ [1 << entryShift]byte  = [unsafe.Sizeof(entry{})]byte{}
	_ [1 << signalShift]byte = [unsafe.Sizeof(perSignal{})]byte{}
	_ [1 << slotShift]byte   = [unsafe.Sizeof(slot{})]byte{}
	_ [kernel.MaxActionSize - actionHandler]byte
)

// words is a sigset_t, cut into the 32-bit words that the handler works with.
type words [wordsSize / 4]atomic.Uint32

func (w *words) load() signals.Set {
	var native kernel.Sigset
	for i := range w {
		plainWords(&native)[i] = w[i].Load()
	}
	return signals.Join(native[:])
}

func (w *words) store(set signals.Set) {
	native := kernel.ToSigset(set)
	for i := range w {
		w[i].Store(plainWords(&native)[i])
	}
}

func plainWords(native *kernel.Sigset) *[wordsSize / 4]uint32 {
	return (*[wordsSize / 4]uint32)(unsafe.Pointer(native))
}
