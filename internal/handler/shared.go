//go:build linux || freebsd || openbsd || darwin

//lint:file-ignore U1000 Only the assembly uses some of the fields.

package handler

import (
	"fmt"
	"os"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// shared is all that handler.h sees.
var shared state

type state struct {
	one           uint64        // what the handler writes to wakeFD; it must come first
	defaultAction kernel.Action // SIG_DFL
	signature     words         // see [Signature]
	none          words         // the empty set

	signals  *[maxSignal + 1]perSignal
	ring     *[ringSlots]slot           // see [reserve]
	masks    atomic.Pointer[ThreadMask] // the first of a list that ends with an unused one
	requests *[maxThreads + 1]request   // from the first interrupt on; the last is never used

	pid, wakeFD int32
	owned       atomic.Uint32 // F_GETOWN of wakeFD tells this process from its children
	asleep      atomic.Uint32 // a reader sleeps, and wants a write to wakeFD
	head        atomic.Uint32 // counts the slots that handlers have claimed
	jobControl  atomic.Uint32 // counts SIGCONT and the stop signals
	news        atomic.Uint32 // since the last Read, a lastArrival or an unrecorded has changed
	unrecording stretch       // handlers that may be adding to an unrecorded

	blockable   words         // what a hold may add to masks
	blockAll    atomic.Uint32 // an interrupt adds all of that
	maskChanges atomic.Uint32 // counts the handler's changes to masks

	// See [Exempt].
	exemptTID, exemptLeft atomic.Uint32
}

var (
	bySignal [maxSignal + 1]perSignal
	noPairs  [maxPairs]pair // of each signal that the handler has not been installed for
)

func init() {
	shared.one, shared.pid, shared.wakeFD = 1, int32(os.Getpid()), -1
	shared.signature.store(Signature())
	shared.signals = &bySignal
	shared.masks.Store(new(ThreadMask))
	for sig := range bySignal {
		bySignal[sig].pairs = &noPairs
	}
}

// reserve maps the large tables, which only holds and observers need. Their pages take memory
// once they are used, and on the heap they would count toward the collector's goal.
func reserve() error {
	type tables struct {
		ring  [ringSlots]slot
		masks [maxThreads + 1]ThreadMask
	}
	if shared.ring != nil {
		return nil
	}
	memory, err := unix.Mmap(-1, 0, int(unsafe.Sizeof(tables{})), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return fmt.Errorf("reserving the handler's tables: %w", os.NewSyscallError("mmap", err))
	}
	t := (*tables)(unsafe.Pointer(&memory[0]))
	shared.ring = &t.ring
	shared.masks.Store(&t.masks[0])
	return nil
}

const (
	maxSignal  = signals.Cap
	maxThreads = 1 << 14 // Go's own limit is 10,000
)

type perSignal struct {
	_     [0]uint64
	pairs *[maxPairs]pair
	_     [8 - pointerSize]byte
	only  words // the set of this signal alone, aligned for the kernel to read as a sigset_t
	_     [1<<signalShift - wordsSize - 48]byte

	mode         atomic.Uint32
	isJobControl uint32
	lastArrival  atomic.Uint32 // the count of job-control signals when this one last came
	noteInRing   atomic.Uint32
	unrecorded   atomic.Uint32 // held instances that came with no siginfo, and have no slot
	forwarding   stretch       // handlers that have chosen to let the signal have its effect
	defaulting   stretch       // handlers that have made SIG_DFL the action for a moment
	jumped       atomic.Uint32 // one has gone on to a function that does not return to it
}

// A pair is what the handler knows of the action that two of its entry points replaced.
type pair struct {
	function  uintptr
	_         [8 - pointerSize]byte
	call      uint32           // whether to call function: 0, callAlways or callOnce
	calls     atomic.Uint32    // counted for callOnce
	byDefault uint32           // where there is no call, take the default action
	exposed   uint32           // function lets other signals in, and so may the handler's action
	inRing    [2]atomic.Uint32 // by entry point: an unread record that others merge with
	returns   uint32           // function is the Go runtime's, and so comes back unless the process ends
	_         [28]byte
}

const (
	callAlways = iota + 1
	callOnce   // SA_RESETHAND
)

// A stretch is a short part of the handler that Go code can wait out.
type stretch struct{ begun, ended atomic.Uint32 }

// inside returns at least how many handlers were in the stretch when it was called.
func (s *stretch) inside() uint32 {
	ended := s.ended.Load()
	return s.begun.Load() - ended
}

// await returns when no handler is in the stretch, with how often it has begun.
func (s *stretch) await() uint32 {
	for pause := (kernel.Backoff{}); ; pause.Wait() {
		if ended := s.ended.Load(); s.begun.Load() == ended {
			return ended
		}
	}
}

// For the assembly.
const (
	signalShift   = 7
	pairShift     = 6
	slotShift     = 6
	pointerSize   = unsafe.Sizeof(uintptr(0))
	wordsSize     = unsafe.Sizeof(kernel.Sigset{})
	actionHandler = unsafe.Offsetof(kernel.Action{}.Handler)

	// The kernel's siginfo and ucontext lie at most so far above the handler's frame,
	// with the frames of any handlers that chain to it in between.
	frameReach = 1 << 16
)

var (
	_ [1 << pairShift]byte   = [unsafe.Sizeof(pair{})]byte{}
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

func flag(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
