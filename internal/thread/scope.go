package thread

import (
	"sync/atomic"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// begun counts the pins that there have ever been.
var begun atomic.Uint64

// A Scope is a call of Do. It is not a Pin, which would cost a system call, but a
// pin that begins or ends inside it must not leave a mask behind either.
type Scope struct {
	begun uint64
	outer *Pin // the thread's latest pin, if its mask may be in what Do found
}

// Enter begins a scope that found this mask.
func Enter(found signals.Set) Scope {
	s := Scope{begun: begun.Load()}
	if !found.Empty() && s.begun != 0 {
		s.outer = latestPin()
	}
	return s
}

// Leave returns the mask to put back.
func (s Scope) Leave(found signals.Set) signals.Set {
	if s.outer == nil && s.begun == begun.Load() {
		return found
	}
	return s.reconcile(found)
}

func (s Scope) reconcile(found signals.Set) signals.Set {
	for p := s.outer; p != nil && !p.live.Load(); p = p.outer {
		found = p.found
	}
	if s.begun != begun.Load() {
		for p := latestPin(); p != nil && p.serial > s.begun; p = p.outer {
			p.found = found
		}
	}
	return found
}

// latestPin returns the newest live pin of this thread, or nil.
func latestPin() *Pin {
	id := kernel.Self()
	threads.Lock()
	defer threads.Unlock()
	t := threads.byID[id]
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.latest
}
