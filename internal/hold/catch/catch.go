//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package catch

import (
	"fmt"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

var (
	mu     sync.Mutex
	caught signals.Set
	loans  [signals.Cap + 1]kernel.Loan

	tail     uint32         // counts the slots that have been read
	inbox    []siginfo.Info // read from the ring, not yet collected
	hasInbox atomic.Bool
)

// Open makes the ring and the descriptors, and from then on calls notify
// whenever there may be something to collect or fetch. After an error nothing
// is left open, and it can be called again.
func Open(notify func()) error {
	mu.Lock()
	defer mu.Unlock()
	memory, err := unix.Mmap(-1, 0, ringSlots<<slotShift, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return fmt.Errorf("mapping memory for held signals: %w", err)
	}
	wakeFD, err := openWatcher(notify)
	if err != nil {
		unix.Munmap(memory)
		return fmt.Errorf("opening the descriptors that a hold needs: %w", err)
	}
	shared.one, shared.ring = 1, ringAt(memory)
	shared.wakeFD, shared.pid = int32(wakeFD), int32(os.Getpid())
	for sig := range signals.All().Minus(signals.Realtime()).All() {
		shared.signals[sig].merges = 1
	}
	return nil
}

// Begin catches the signals of set, also those caught already, in case someone
// has replaced the handler. The caller holds [kernel.ActionMu].
func Begin(set signals.Set) error {
	mu.Lock()
	defer mu.Unlock()
	if err := watch(set); err != nil {
		return err
	}
	noteBegin(set.Minus(caught))
	act := kernel.NewAction(recordPC)
	for sig := range set.All() {
		if signals.Realtime().Has(sig) {
			blockOnArrival(sig)
		}
		if err := loans[sig].Take(sig, act); err != nil {
			shared.signals[sig].bit.Store(0)
			return os.NewSyscallError("sigaction", err)
		}
		caught = caught.With(sig)
	}
	return nil
}

// WasIgnored reports whether a caught signal was ignored before. The caller holds
// [kernel.ActionMu].
func WasIgnored(sig syscall.Signal) bool { return loans[sig].WasIgnored() }

func blockOnArrival(sig syscall.Signal) {
	for i, bit := range maskWords(signals.One(sig)) {
		if bit != 0 {
			shared.signals[sig].word = uint32(maskOffset + 4*i)
			shared.signals[sig].bit.Store(bit)
		}
	}
}

// End gives the signals of set back, and unblocks them where a handler blocked
// them. A handler that was already under way may still add a record later. The
// caller holds [kernel.ActionMu].
func End(set signals.Set) (err error) {
	mu.Lock()
	defer mu.Unlock()
	for sig := range set.Intersect(caught).All() {
		if e := loans[sig].Return(sig); e != nil {
			err = os.NewSyscallError("sigaction", e)
		}
		shared.signals[sig].bit.Store(0)
	}
	caught = caught.Minus(set)
	readRing()
	liftReleased()
	return err
}

// Collect appends to dst the signals that handlers have recorded, oldest first.
func Collect(dst []siginfo.Info) []siginfo.Info {
	if shared.head.Load() == 0 && !hasInbox.Load() {
		return dst
	}
	mu.Lock()
	defer mu.Unlock()
	readRing()
	dst = append(dst, inbox...)
	if inbox = inbox[:0]; cap(inbox) > 1024 {
		inbox = nil
	}
	hasInbox.Store(false)
	return dst
}

// Fetch appends to dst some of the signals of set that wait in the kernel, and
// reports whether more may be there. Calls must not overlap.
func Fetch(dst []siginfo.Info, set signals.Set) (_ []siginfo.Info, more bool) {
	if shared.spareTID.Load() != 0 {
		// The spared thread is taking these, and two takers would reorder them.
		set = set.Minus(signals.Realtime())
	}
	liftAimed(set)
	return dequeue(dst, set)
}

// readRing empties the ring into the inbox.
func readRing() {
	spared := shared.spared.Load()
	for head := shared.head.Load(); tail != head; tail++ {
		s := &shared.ring[tail%ringSlots]
		for pause := (backoff{}); s.ready.Load() == 0; {
			pause.wait() // its handler is still writing
		}
		info := siginfo.Decode(s.info[:])
		if s.blocked != 0 {
			noteBlocked(kernel.ThreadID(s.tid), info)
			s.blocked = 0
		}
		s.ready.Store(0)
		shared.signals[info.Signal].inRing.Store(0)
		inbox = append(inbox, info)
		hasInbox.Store(true)
	}
	// Starting over keeps the pages in use few, and lets Collect see at a
	// glance that the ring is empty.
	if tail != 0 && shared.head.CompareAndSwap(tail, 0) {
		tail = 0
	}
	extendSpare(spared)
}

// backoff waits for another thread that has a few instructions to go, but may
// not be running.
type backoff struct {
	tries int
	slept time.Duration
}

func (b *backoff) wait() {
	if b.tries++; b.tries < 50 {
		runtime.Gosched()
		return
	}
	d := min(20*time.Microsecond+b.slept/4, 10*time.Millisecond)
	start := time.Now()
	time.Sleep(d)
	b.slept += time.Since(start)
}

// wake has the watcher call notify.
func wake() {
	one := [8]byte{1}
	unix.Write(int(shared.wakeFD), one[:])
}
