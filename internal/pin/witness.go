package pin

import (
	"bytes"
	"runtime"

	"github.com/go-sigmask/sigmask/internal/sys"
)

// mainThread runs package initialisation.
var mainThread = sys.Self()

// A witness finds out that a goroutine has ended while pinned. Its thread then
// ends too, and the id may pass to another; the mark notices that. But the
// runtime never ends the main thread, and parks it for good instead, so there
// the goroutine itself has to be looked for.
type witness struct {
	mark      sys.Mark
	goroutine []byte // "goroutine 7 ", as it heads a stack trace
	freed     bool
}

func newWitness(id sys.ThreadID) witness {
	if id != mainThread {
		return witness{mark: sys.NewMark()}
	}
	const prefix = "goroutine "
	trace := make([]byte, 32)
	runtime.Stack(trace, false)
	heading := trace[:len(prefix)+bytes.IndexByte(trace[len(prefix):], ' ')+1]
	if string(heading) == prefix+"1 " {
		return witness{} // when the main goroutine returns, the process ends
	}
	return witness{goroutine: heading}
}

func (w *witness) ownerEnded(id sys.ThreadID) bool {
	if w.goroutine == nil || sys.Self() == id {
		return w.mark.Gone()
	}
	for size := 64<<10 + runtime.NumGoroutine()<<10; ; size *= 4 {
		traces := make([]byte, size)
		n := runtime.Stack(traces, true)
		if bytes.Contains(traces[:n], append([]byte{'\n'}, w.goroutine...)) {
			return false
		}
		if n < size {
			return true
		}
	}
}

func (w *witness) free() {
	w.mark.Free()
	*w = witness{freed: true}
}
