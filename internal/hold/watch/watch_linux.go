package watch

import (
	"os"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Watcher has two signalfds. The sleeper's is only polled, for every signal that has
// ever been held. The other is only read, for the signals that are wanted just then.
type Watcher struct {
	sleeper sleeper

	readFD  int
	readSet signals.Set
	batch   *batch

	// imitation is true of a kernel such as gVisor, whose signalfds belong to the thread
	// that made them, and may leave out values.
	imitation bool

	sends   sends
	unsure  [dispatch.Likely + 1]signals.Set // by scope: what may have been sent since the last wait for handlers
	threads threads
	live    live
}

// A batch is allocated alone, which aligns its records to cache lines. The kernel fills
// those faster.
type batch [batchSize]unix.SignalfdSiginfo

// Open returns a Watcher, and the descriptor that wakes it. After an error nothing
// is left open.
func Open() (_ *Watcher, wakeFD int, err error) {
	var o opener
	w := &Watcher{batch: new(batch)}
	wakeFD = o.open("eventfd", func() (int, error) { return unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK) })
	newSignalfd := func() (int, error) { return signalfd(-1, signals.Set{}) }
	pollFD := o.open("signalfd", newSignalfd)
	w.readFD = o.open("signalfd", newSignalfd)
	w.sends.open(&o, pollFD, wakeFD)
	w.sleeper.open(&o, pollFD, wakeFD)
	if o.err != nil {
		return nil, 0, o.err
	}
	w.threads.open(&w.live)
	// gVisor shows both of these, and a later release may mend either.
	w.imitation = !w.sends.works || w.threads.hidesMasks
	return w, wakeFD, nil
}

func (o *opener) epoll(events map[int]uint32) int {
	epoll := o.open("epoll_create1", func() (int, error) { return unix.EpollCreate1(unix.EPOLL_CLOEXEC) })
	for fd, wanted := range events {
		o.do("epoll_ctl", func() error { return unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: wanted}) })
	}
	return epoll
}

// fired reports whether an epoll has had events, and clears them.
func fired(epoll int) (bool, error) {
	var events [2]unix.EpollEvent
	n, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(epoll), uintptr(unsafe.Pointer(&events)), uintptr(len(events)), 0, 0, 0)
	if errno != 0 {
		return false, errno
	}
	return n > 0, nil
}

// signalfd changes the set of fd, or makes a new one if fd is -1.
func signalfd(fd int, set signals.Set) (int, error) {
	mask := kernel.ToSigset(set)
	r, _, errno := unix.RawSyscall6(unix.SYS_SIGNALFD4, uintptr(fd), uintptr(unsafe.Pointer(&mask)), unsafe.Sizeof(mask),
		unix.SFD_CLOEXEC|unix.SFD_NONBLOCK, 0, 0)
	if errno != 0 {
		return -1, errno
	}
	return int(r), nil
}

// Begin starts watching set. WaitForHandlers will not wait for what was sent earlier.
func (w *Watcher) Begin(set signals.Set) error {
	if w.imitation {
		// Dequeue has no other way there.
		if _, err := kernel.Sigpoll(signals.Set{}); err != unix.EAGAIN && err != unix.EINTR {
			return os.NewSyscallError("sigtimedwait", err)
		}
	} else if err := w.sleeper.watch(set); err != nil {
		return err
	}
	w.Unsure(set, dispatch.Every)
	w.sure(set, dispatch.Every)
	return nil
}

// Sleep parks the goroutine until a signal may have come.
func (w *Watcher) Sleep() {
	if w.imitation {
		w.sleeper.sleepOnThisThread()
	} else {
		w.sleeper.sleep(false)
	}
}

// Wake ends a Sleep, or the next one.
func (w *Watcher) Wake() { w.sleeper.wake() }

// Dequeue appends to dst some of the signals of set that wait in the kernel, and
// reports whether more may be there.
func (w *Watcher) Dequeue(dst []siginfo.Info, set signals.Set) (_ []siginfo.Info, more bool) {
	if w.imitation {
		return pollEach(dst, set)
	}
	if set != w.readSet {
		if _, err := signalfd(w.readFD, set); err != nil {
			return pollEach(dst, set)
		}
		w.readSet = set
	}
	n, _, errno := unix.RawSyscall6(unix.SYS_READ, uintptr(w.readFD), uintptr(unsafe.Pointer(w.batch)), unsafe.Sizeof(*w.batch), 0, 0, 0)
	if errno == unix.EAGAIN {
		return dst, false
	} else if errno != 0 {
		return pollEach(dst, set)
	}
	records := w.batch[:n/unsafe.Sizeof(w.batch[0])]
	return siginfo.AppendSignalfd(dst, records), len(records) == batchSize
}

// Received must be called for each signal that has come. Only the BSDs need to know.
func (w *Watcher) Received(syscall.Signal) {}

// Queued returns a number that goes up by one when a signal of set is queued. Here
// it counts those of all the user's processes.
func (w *Watcher) Queued(signals.Set) (n int, known bool) { return w.live.Queued() }

// Unsure returns the signals of set that may be on their way to the handler on another
// thread. Linux tells only that some signal was sent, so that is often all of them.
func (w *Watcher) Unsure(set signals.Set, scope dispatch.Scope) signals.Set {
	if w.sends.any() {
		w.unsure = [dispatch.Likely + 1]signals.Set{signals.All(), signals.All()}
	}
	return w.unsure[scope].Intersect(set)
}

// sure notes that no thread of scope is delivering a signal of set. What is true of
// every thread is true of the likely one too.
func (w *Watcher) sure(set signals.Set, scope dispatch.Scope) {
	for ; scope <= dispatch.Likely; scope++ {
		w.unsure[scope] = w.unsure[scope].Minus(set)
	}
}

// WaitForHandlers waits until the ring has each signal of set that another thread
// has dequeued. It follows Unsure and Dequeue, on a locked thread. It leaves none unsure.
func (w *Watcher) WaitForHandlers(set signals.Set, scope dispatch.Scope) (none signals.Set) {
	w.sure(set, w.threads.waitForHandlers(set, scope))
	return none
}

// WaitForRuntime waits, on a locked thread, for the threads that are in the Go runtime's
// handler or on their way there.
func (w *Watcher) WaitForRuntime() {
	w.threads.anyHandler = true
	w.threads.waitForHandlers(signals.All(), dispatch.Every)
	w.threads.anyHandler = false
}
