//go:build linux || freebsd || openbsd || darwin

package handler

import (
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// InterruptSignal is the only signal that the library sends for its own sake. It
// ends a thread's wait, or has the thread bring its mask up to date. os/signal can
// neither see nor ignore SIGPROF, and one that is mistaken costs a single sample.
//
// The handler is its action while a request is unanswered. It keeps the first
// SIGPROF that reaches a thread with a request, and forwards all others.
const InterruptSignal = unix.SIGPROF

// A request is an interrupt that has been sent to a thread.
type request struct {
	used      atomic.Uint32 // never cleared, so a search can stop at the first entry without it
	tid       atomic.Uint32 // of the thread; its handler clears this
	answering atomic.Uint32 // the handler has yet to finish
}

var interrupts struct {
	sync.Mutex
	sent      map[kernel.ThreadID]*request
	installed bool
}

// Interrupt sends an interrupt to each thread that has none unanswered. The caller
// follows it with [AwaitInterrupts], or the thread with [AnswerInterrupt].
func Interrupt(threads ...kernel.ThreadID) error {
	interrupts.Lock()
	defer interrupts.Unlock()
	if shared.requests == nil {
		shared.requests = new([maxThreads + 1]request)
	}
	if !interrupts.installed || !Installed(InterruptSignal) {
		// If someone has replaced the handler, theirs may have had the interrupts that
		// look unanswered. Forget those, so that they are sent again.
		for _, r := range interrupts.sent {
			r.tid.Store(0)
		}
		interrupts.sent = make(map[kernel.ThreadID]*request)
		SetMode(InterruptSignal, answer)
		if err := Install(InterruptSignal); err != nil {
			return err
		}
		interrupts.installed = true
	}
	free := shared.requests[:maxThreads]
	for _, tid := range threads {
		for len(free) > 0 && free[0].tid.Load()|free[0].answering.Load() != 0 {
			free = free[1:]
		}
		if unanswered(tid) || len(free) == 0 {
			continue
		}
		r := &free[0]
		r.used.Store(1)
		r.tid.Store(uint32(tid))
		interrupts.sent[tid] = r
		if err := kernel.Tkill(tid, InterruptSignal); err != nil {
			if r.tid.Store(0); err != unix.ESRCH {
				return err
			}
		}
	}
	return nil
}

func unanswered(tid kernel.ThreadID) bool {
	r := interrupts.sent[tid]
	return r != nil && r.tid.Load() == uint32(tid)
}

// Interrupted reports whether a thread has an interrupt to answer.
func Interrupted(tid kernel.ThreadID) bool {
	interrupts.Lock()
	defer interrupts.Unlock()
	return unanswered(tid)
}

// AwaitInterrupts waits until the threads have answered, or none has for 100 ms. Giving up
// does no harm: a thread that blocks SIGPROF answers when it unblocks it, and any other
// before it runs code of its own again.
func AwaitInterrupts(threads []kernel.ThreadID) {
	const patience = 100 * time.Millisecond
	pause, before := kernel.Backoff{}, len(threads)
	for {
		left := 0
		interrupts.Lock()
		for _, tid := range threads {
			if r := interrupts.sent[tid]; unanswered(tid) || r != nil && r.answering.Load() != 0 {
				left++
			}
		}
		if pause.Waited() > 0 || left == 0 {
			finishInterrupts()
		}
		interrupts.Unlock()
		if left < before {
			pause, before = kernel.Backoff{}, left
		}
		if left == 0 || pause.Waited() > patience {
			return
		}
		pause.Wait()
	}
}

// AnswerInterrupt unblocks SIGPROF for a moment, if this locked thread has an interrupt
// to answer.
func AnswerInterrupt() {
	interrupts.Lock()
	defer interrupts.Unlock()
	answerHere()
}

func answerHere() {
	if self := kernel.Self(); unanswered(self) {
		kernel.Deliver(signals.One(InterruptSignal))
		interrupts.sent[self].tid.Store(0)
	}
	finishInterrupts()
}

// WithoutInterrupts runs f on this locked thread, with no interrupt pending for it
// and none being sent.
func WithoutInterrupts(f func()) {
	interrupts.Lock()
	defer interrupts.Unlock()
	answerHere()
	f()
}

// finishInterrupts forgets the requests that are answered or whose thread has ended. If
// none is left, it gives SIGPROF its action back.
func finishInterrupts() {
	for tid, r := range interrupts.sent {
		if unanswered(tid) && kernel.Ended(tid) {
			r.tid.Store(0)
		}
		if !unanswered(tid) && r.answering.Load() == 0 {
			delete(interrupts.sent, tid)
		}
	}
	if interrupts.installed && len(interrupts.sent) == 0 {
		interrupts.installed = Remove(InterruptSignal) != nil
	}
}
