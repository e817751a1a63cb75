package watch

import (
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Watcher has two signalfds. One is only polled, for every signal that has ever
// been held. The other is only read, for the signals that are wanted just then.
type Watcher struct {
	wakeFD           int // an eventfd
	pollFD, readFD   int
	pollSet, readSet signals.Set
	batch            [batchSize * siginfo.SignalfdSize]byte

	news     *os.File // an epoll of wakeFD and pollFD, in the runtime's poller
	newsConn syscall.RawConn

	sends   sends
	unsure  [Likely + 1]signals.Set // what may have been sent since the last wait for handlers
	threads threads
}

// Open returns a Watcher, and the descriptor that wakes it. After an error nothing
// is left open.
func Open() (_ *Watcher, wakeFD int, err error) {
	var o opener
	w := new(Watcher)
	w.wakeFD = o.open("eventfd", func() (int, error) { return unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK) })
	o.do("fcntl", func() error { return startPoller(w.wakeFD) })
	for _, fd := range []*int{&w.pollFD, &w.readFD} {
		*fd = o.open("signalfd", func() (int, error) { return signalfd(-1, signals.Set{}) })
	}
	w.sends.open(&o, w.pollFD, w.wakeFD)
	news := o.epoll(map[int]uint32{w.wakeFD: unix.EPOLLIN | unix.EPOLLET, w.pollFD: unix.EPOLLIN | unix.EPOLLET})
	o.do("fcntl", func() error { return unix.SetNonblock(news, true) })
	o.do("epoll_ctl", func() (err error) {
		w.news = os.NewFile(uintptr(news), "sigmask epoll")
		// Only a file that the poller has accepted takes a deadline.
		if err = w.news.SetDeadline(time.Time{}); err != nil {
			o.fds = o.fds[:len(o.fds)-1]
			w.news.Close()
			return err
		}
		w.newsConn, err = w.news.SyscallConn()
		return err
	})
	if o.err != nil {
		return nil, 0, o.err
	}
	w.threads.open()
	return w, w.wakeFD, nil
}

func (o *opener) epoll(events map[int]uint32) int {
	epoll := o.open("epoll_create1", func() (int, error) { return unix.EpollCreate1(unix.EPOLL_CLOEXEC) })
	for fd, wanted := range events {
		o.do("epoll_ctl", func() error { return unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: wanted}) })
	}
	return epoll
}

// fired reports whether an epoll has had events, and clears them.
func fired(epoll int) bool {
	var events [2]unix.EpollEvent
	n, _, _ := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(epoll), uintptr(unsafe.Pointer(&events)), uintptr(len(events)), 0, 0, 0)
	return n != 0
}

func signalfd(fd int, set signals.Set) (int, error) {
	mask := kernel.ToSigset(set)
	r, _, errno := unix.RawSyscall6(unix.SYS_SIGNALFD4, uintptr(fd), uintptr(unsafe.Pointer(&mask)), unsafe.Sizeof(mask),
		unix.SFD_CLOEXEC|unix.SFD_NONBLOCK, 0, 0)
	if errno != 0 {
		return 0, errno
	}
	return int(r), nil
}

// Begin watches set, of which nothing that has been sent so far is awaited.
func (w *Watcher) Begin(set signals.Set) error {
	if all := set.Union(w.pollSet); all != w.pollSet {
		if _, err := signalfd(w.pollFD, all); err != nil {
			return os.NewSyscallError("signalfd", err)
		}
		w.pollSet = all
	}
	w.Unsure(set, Every)
	w.sure(set, Every)
	return nil
}

// Sleep parks the goroutine until there may be news.
func (w *Watcher) Sleep() {
	if w.newsConn.Read(func(fd uintptr) bool { return fired(int(fd)) }) != nil {
		w.news.SetReadDeadline(time.Time{})
	}
}

// Wake ends a Sleep, or the next one. A write would have to wait for the poller.
func (w *Watcher) Wake() { w.news.SetReadDeadline(time.Unix(1, 0)) }

// Dequeue appends to dst some of the signals of set that wait in the kernel, and
// reports whether more may be there.
func (w *Watcher) Dequeue(dst []siginfo.Info, set signals.Set) (_ []siginfo.Info, more bool) {
	if !w.sends.works {
		// A kernel that only imitates Linux may have a signalfd that leaves out values.
		return pollEach(dst, set)
	}
	if set != w.readSet {
		if _, err := signalfd(w.readFD, set); err != nil {
			return dst, false
		}
		w.readSet = set
	}
	n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(w.readFD), uintptr(unsafe.Pointer(&w.batch)), uintptr(len(w.batch)))
	if errno != 0 {
		return dst, false
	}
	for b := w.batch[:n]; len(b) >= siginfo.SignalfdSize; b = b[siginfo.SignalfdSize:] {
		dst = append(dst, siginfo.DecodeSignalfd(b))
	}
	return dst, int(n) == len(w.batch)
}

// Received is told of each signal that has come, by whatever way.
func (w *Watcher) Received(syscall.Signal) {}

// Queued returns a number that goes up by one when a signal of set is queued. Here
// it counts those of all the user's processes.
func (w *Watcher) Queued(signals.Set) (n int, known bool) { return w.threads.status.Queued() }

// Unsure returns the signals of set that another thread may be delivering, or may
// come to. Linux does not tell which signal was sent, so that is often all of them.
func (w *Watcher) Unsure(set signals.Set, scope Scope) signals.Set {
	if w.sends.any() {
		w.unsure = [Likely + 1]signals.Set{signals.All(), signals.All()}
	}
	return w.unsure[scope].Intersect(set)
}

// sure holds for the narrower scope too.
func (w *Watcher) sure(set signals.Set, scope Scope) {
	for ; scope <= Likely; scope++ {
		w.unsure[scope] = w.unsure[scope].Minus(set)
	}
}

// WaitForHandlers waits until the ring has each signal of set that another thread
// has dequeued. It follows Unsure and Dequeue, on a locked thread. collect reads the
// ring and the kernel's queue.
func (w *Watcher) WaitForHandlers(set signals.Set, scope Scope, collect func()) {
	w.sure(set, w.threads.waitForHandlers(set, scope))
}
