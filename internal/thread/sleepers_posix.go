//go:build linux || freebsd || openbsd || darwin

package thread

import (
	"sync"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
)

// sleepers are the threads that are in a wait's system call, which blocks SIGURG.
var sleepers struct {
	entry sync.Mutex // taken to become one
	ids   sync.Map   // its keys are of type [kernel.ThreadID]
}

// sleeping runs call as one of the sleepers. An interrupt must end it.
func sleeping(call func()) {
	self := kernel.Self()
	sleepers.entry.Lock()
	sleepers.ids.Store(self, nil)
	sleepers.entry.Unlock()
	defer sleepers.ids.Delete(self)
	call()
}

// WithoutSleepers runs f with every wait out of the kernel, so that each has let in the runtime's
// request to preempt it. A [Wait] goes on afterwards. A [Suspend] may return, as for any SIGPROF.
func WithoutSleepers(f func()) {
	sleepers.entry.Lock()
	defer sleepers.entry.Unlock()
	for key := range sleepers.ids.Range {
		id := key.(kernel.ThreadID)
		handler.Interrupt(id)
		insist(id, func() bool { _, asleep := sleepers.ids.Load(id); return !asleep })
	}
	f()
}

// insist repeats an interrupt until its thread is awake. On macOS another thread's sigwait can
// take the first.
func insist(id kernel.ThreadID, awake func() bool) {
	for pause := (kernel.Backoff{}); !awake(); pause.Wait() {
		if pause.Waited() > 100*time.Millisecond {
			kernel.Tkill(id, interrupt)
		}
	}
}
