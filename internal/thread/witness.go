package thread

import (
	"bytes"
	"runtime"
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

// mainThread runs package initialisation.
var mainThread = kernel.Self()

// A witness finds out that a goroutine has ended while pinned. Its thread then
// ends too, and the id may pass to another; the mark notices that. But the
// runtime never ends the main thread, and parks it for good instead, so there
// the goroutine itself has to be looked for.
type witness struct {
	mark      kernel.Mark
	goroutine []byte    // "goroutine 7 ", as it heads a stack trace
	seen      time.Time // when it was last known to be there
	freed     bool
}

func newWitness(id kernel.ThreadID) witness {
	if id != mainThread {
		return witness{mark: kernel.NewMark()}
	}
	const prefix = "goroutine "
	trace := make([]byte, 32)
	runtime.Stack(trace, false)
	heading := trace[:len(prefix)+bytes.IndexByte(trace[len(prefix):], ' ')+1]
	if string(heading) == prefix+"1 " {
		return witness{} // when the main goroutine returns, the process ends
	}
	return witness{goroutine: heading, seen: time.Now()}
}

// trustFor keeps the search rare, and is no longer than another thread may take
// to end. The search stops the world, and in Go 1.26 a stop that meets a thread
// just entering a system call can last until that call returns, up to a minute.
const trustFor = 20 * time.Millisecond

// ownerEnded takes present to mean that the goroutine is known to be there.
func (w *witness) ownerEnded(id kernel.ThreadID, present bool) bool {
	if w.goroutine == nil {
		return w.mark.Gone()
	}
	if !present && kernel.Self() != id {
		if time.Since(w.seen) < trustFor {
			return false
		}
		if !w.listed() {
			return true
		}
	}
	w.seen = time.Now()
	return false
}

func (w *witness) listed() bool {
	for size := 64<<10 + runtime.NumGoroutine()<<10; ; size *= 4 {
		traces := make([]byte, size)
		n := runtime.Stack(traces, true)
		if bytes.Contains(traces[:n], append([]byte{'\n'}, w.goroutine...)) {
			return true
		}
		if n < size {
			return false
		}
	}
}

func (w *witness) free() {
	w.mark.Free()
	*w = witness{freed: true}
}
