package watch

import (
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A system is all that [threads] asks of the kernel, time included.
type system interface {
	// As of a [proc.StatusReader].
	Open() (hidesMasks bool)
	Read(kernel.ThreadID) (state byte, blocked signals.Set)
	Size() int
	CountThreads() int

	Threads() []kernel.ThreadID
	CPUTime(kernel.ThreadID) (_ time.Duration, alive bool)
	Self() kernel.ThreadID
	OwnMask() signals.Set

	Now() time.Duration
	// Pause takes how long a wait has lasted, which is 0 at its first pause, and returns that anew.
	Pause(waited time.Duration) time.Duration
}

// live is the running kernel.
type live struct {
	proc.StatusReader
	backoff kernel.Backoff
}

func (*live) Threads() []kernel.ThreadID                       { return proc.Threads() }
func (*live) CPUTime(id kernel.ThreadID) (time.Duration, bool) { return kernel.CPUTime(id) }
func (*live) Self() kernel.ThreadID                            { return kernel.Self() }
func (*live) Now() time.Duration                               { return kernel.Now() }

func (*live) OwnMask() signals.Set {
	mask, _ := kernel.Sigprocmask(kernel.Block, signals.Set{})
	return mask
}

func (l *live) Pause(waited time.Duration) time.Duration {
	if waited == 0 {
		l.backoff = kernel.Backoff{}
	}
	l.backoff.Wait()
	return l.backoff.Waited()
}
