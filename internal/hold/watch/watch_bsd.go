//go:build freebsd || openbsd || darwin

package watch

import (
	"errors"
	"os"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Watcher has two kqueues, each of which counts the sends of every signal that has
// ever been held. Sleep waits on the first. The second's counts, less the signals that
// have been received, tell whether one is on its way, so no list of threads is needed.
type Watcher struct {
	news, sends int    // the kqueues; news also has the pipe
	pipe        [2]int // the handler and Wake write to it
	watched     signals.Set
	owed        [signals.Cap + 1]int64 // by signal: sent, and not yet received
	pause       kernel.Backoff         // since the last Unsure
}

// Open returns a Watcher, and the descriptor that wakes it. After an error nothing
// is left open.
func Open() (_ *Watcher, wakeFD int, err error) {
	// No child may be forked before the descriptors are marked close-on-exec.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	var o opener
	w := new(Watcher)
	o.open("pipe", func() (int, error) { err := unix.Pipe(w.pipe[:]); return w.pipe[0], err })
	o.open("pipe", func() (int, error) { return w.pipe[1], nil })
	o.do("fcntl", func() error { return startPoller(w.pipe[0]) })
	o.do("fcntl", func() error { return errors.Join(unix.SetNonblock(w.pipe[0], true), unix.SetNonblock(w.pipe[1], true)) })
	w.news, w.sends = o.open("kqueue", unix.Kqueue), o.open("kqueue", unix.Kqueue)
	o.do("kevent", func() error { return register(w.news, w.pipe[0], unix.EVFILT_READ) })
	if o.err != nil {
		return nil, 0, o.err
	}
	for _, fd := range o.fds {
		unix.CloseOnExec(fd)
	}
	return w, w.pipe[1], nil
}

func register(kqueue, ident, filter int) error {
	var change [1]unix.Kevent_t
	unix.SetKevent(&change[0], ident, filter, unix.EV_ADD)
	_, err := unix.Kevent(kqueue, change[:], nil, nil)
	return err
}

// Begin starts watching set. WaitForHandlers will not wait for what was sent earlier.
func (w *Watcher) Begin(set signals.Set) error {
	for sig := range set.Minus(w.watched).All() {
		for _, kqueue := range []int{w.news, w.sends} {
			if err := register(kqueue, int(sig), unix.EVFILT_SIGNAL); err != nil {
				return os.NewSyscallError("kevent", err)
			}
		}
		w.watched = w.watched.With(sig)
	}
	w.forget(set)
	return nil
}

// Sleep waits until a signal may have come. It occupies a thread, since the runtime's
// poller does not take a kqueue.
func (w *Watcher) Sleep() {
	var events [16]unix.Kevent_t
	var discard [4096]byte
	unix.Kevent(w.news, nil, events[:], nil)
	unix.Read(w.pipe[0], discard[:])
}

// Wake ends a Sleep, or the next one.
func (w *Watcher) Wake() { unix.Write(w.pipe[1], []byte{1}) }

// Dequeue appends to dst some of the signals of set that wait in the kernel, and
// reports whether more may be there.
func (w *Watcher) Dequeue(dst []siginfo.Info, set signals.Set) (_ []siginfo.Info, more bool) {
	return pollEach(dst, set)
}

func (w *Watcher) countSends() {
	var events [16]unix.Kevent_t
	for n := len(events); n == len(events); {
		n, _ = unix.Kevent(w.sends, nil, events[:], &unix.Timespec{})
		for _, event := range events[:max(n, 0)] {
			w.owed[event.Ident] += event.Data
		}
	}
}

// forget stops expecting the signals of set that have been sent so far.
func (w *Watcher) forget(set signals.Set) {
	w.countSends()
	for sig := range set.All() {
		w.owed[sig] = 0
	}
}

// Received must be called for each signal that has come. Sends of a standard signal
// merge, so one arrival settles all of them.
func (w *Watcher) Received(sig syscall.Signal) {
	if signals.IsRealtime(sig) {
		w.owed[sig]--
	} else {
		w.forget(signals.One(sig))
	}
}

// Queued returns a number that goes up by one when a signal of set is sent.
func (w *Watcher) Queued(set signals.Set) (n int, known bool) {
	w.countSends()
	for sig := range set.All() {
		n += int(w.owed[sig])
	}
	return n, true
}

// Unsure returns the signals of set that have been sent and not received.
func (w *Watcher) Unsure(set signals.Set, _ dispatch.Scope) (unsure signals.Set) {
	w.pause = kernel.Backoff{}
	w.countSends()
	for sig := range set.All() {
		if w.owed[sig] = max(w.owed[sig], 0); w.owed[sig] > 0 && handler.Installed(sig) {
			unsure = unsure.With(sig)
		}
	}
	return unsure
}

// WaitForHandlers pauses if a signal of set has been sent and not received, and returns
// those. The caller reads the ring and the kernel's queue, and calls it again.
//
// The count includes sends that failed, and those to another thread that blocks the signal
// or waits for it. They cost one wait, and are then forgotten.
func (w *Watcher) WaitForHandlers(set signals.Set, _ dispatch.Scope) (unsure signals.Set) {
	const patience = 250 * time.Millisecond
	for sig := range set.All() {
		if w.owed[sig] > 0 {
			unsure = unsure.With(sig)
		}
	}
	if unsure.Empty() {
		return unsure
	}
	// What this thread blocks and can see is not on its way to a handler.
	blocked, _ := kernel.Sigprocmask(kernel.Block, signals.Set{})
	pending, _ := kernel.Sigpending()
	if unsure = unsure.Minus(pending.Intersect(blocked)); unsure.Empty() || w.pause.Waited() >= patience {
		w.forget(unsure)
		return signals.Set{}
	}
	w.pause.Wait()
	return unsure
}

// WaitForRuntime waits, on a locked thread, for the threads that are in the Go runtime's handler
// or on their way there. The kqueues may not have counted their signals. Where the kernel does
// not show the threads, it can only pause.
func (w *Watcher) WaitForRuntime() {
	if waitForThreads() {
		return
	}
	for pause := (kernel.Backoff{}); pause.Waited() < time.Millisecond; {
		pause.Wait()
	}
}
