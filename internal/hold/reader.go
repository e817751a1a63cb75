package hold

import (
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// A goroutine runs from when it is first needed until the last Release. The state's
// lock guards it.
type goroutine struct {
	running bool
	ended   *thread.Gate
}

// start runs loop, which must return once running is false.
func (g *goroutine) start(loop func()) {
	if !g.running {
		ended := thread.NewGate()
		g.running, g.ended = true, ended
		thread.Go(func() { defer ended.Open(); loop() })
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
