package watch

import "time"

func (w *Watcher) Imitation() bool { return w.imitation }

// CountInsteadOfTiming keeps the real threads, with a clock that moves only as it is read.
func (w *Watcher) CountInsteadOfTiming() { w.threads.system = &counter{system: w.threads.system} }

type counter struct {
	system
	now time.Duration
}

func (c *counter) Now() time.Duration {
	c.now += time.Microsecond
	return c.now
}
