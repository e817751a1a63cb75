package hold

import (
	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A goroutine runs from when it is first needed until the last Release. The state's
// lock guards it.
type goroutine struct {
	running bool
	ended   *bubble.Gate
}

// start runs loop, which must return once running is false.
func (g *goroutine) start(loop func()) {
	if !g.running {
		ended := bubble.NewGate()
		g.running, g.ended = true, ended
		bubble.Go(func() { defer ended.Open(); loop() })
	}
}

// stop returns the wait for its end, which is for when the lock is free.
func (g *goroutine) stop(wake func()) (wait func()) {
	if !g.running {
		return func() {}
	}
	g.running = false
	wake()
	return g.ended.Wait
}

// read is the reader: it sleeps until there is news, and gives that to the takers.
func (s *state) read() {
	for s.lock(); s.reader.running; s.lock() {
		s.poll()
		s.serveChannels()
		s.serveWaiters(signals.All())
		s.unlock()
		s.sleep()
	}
	s.unlock()
}

// findReader starts the reader if it is needed. While there is a lone sleeper it is not:
// any news wakes that one, whose unlock comes here again.
func (s *state) findReader() {
	if !s.reader.running && s.sleeper == nil && (len(s.awaited) > 0 || s.othersNeedNews()) {
		s.reader.start(s.read)
	}
}

// othersNeedNews reports whether anything but one waiter does.
func (s *state) othersNeedNews() bool {
	return len(s.channels) > 0 || needsReader(s.held) ||
		len(s.awaited) > 1 || len(s.awaited) == 1 && s.awaited[0].waiters.first.next != nil
}

// sleepAlone has w sleep on the source itself for as long as nobody else needs news. That
// spares the usual program a goroutine, and each of its signals the waking of a second
// one. It takes nothing for others, since its thread may have signals of its own.
func (s *state) sleepAlone(h *Hold, w *waiter) {
	for !w.finished && s.sleeper == nil && !s.reader.running && !s.othersNeedNews() {
		s.sleeper = w
		s.unlock()
		s.sleep()
		s.lock()
		if s.sleeper = nil; w.finished {
			return
		}
		if info, ok := s.take(h.set); ok {
			s.finish(h, w, info, nil)
		}
	}
}
