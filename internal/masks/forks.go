//go:build linux || freebsd || openbsd || darwin

package masks

import (
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

// forks keeps interrupts and forks apart. Around a fork the runtime reads the mask, blocks
// everything, and later puts back what it read. That would undo a change in between.
//
// Forks share the write lock of [syscall.ForkLock] for as long as they overlap, and give it
// up only to a reader that waits.
type forks struct {
	banned bool
	reader *atomic.Int32 // the state of the last goroutine that has waited for the lock
}

// The states of that goroutine.
const (
	waiting   = iota
	locked    // it has the lock, for its starter
	abandoned // it is waiting still, and its starter is not
	gone
)

// ForkPatience is how long an interrupt waits for a fork. One that takes longer has a child
// that is stuck before its exec, and has long since blocked everything. Tests raise it.
var ForkPatience = time.Second

// keepOut returns when no fork can undo an interrupt. It reports whether it has taken the
// read lock for that.
func (f *forks) keepOut() bool {
	if f.banned || f.reader != nil && f.reader.Load() == abandoned {
		return false
	}
	if syscall.ForkLock.TryRLock() {
		return true
	}
	state := new(atomic.Int32)
	f.reader = state
	go func() {
		if syscall.ForkLock.RLock(); !state.CompareAndSwap(waiting, locked) {
			state.Store(gone)
			syscall.ForkLock.RUnlock()
		}
	}()
	runtime.Gosched()
	for pause := (kernel.Backoff{}); state.Load() == waiting && pause.Waited() < ForkPatience; {
		pause.Wait()
	}
	return !state.CompareAndSwap(waiting, abandoned)
}

// BanForks waits for the forks that are under way, and lets none begin until [Threads.AllowForks].
func (t *Threads) BanForks() {
	syscall.ForkLock.RLock()
	t.forks.banned = true
}

// AllowForks undoes [Threads.BanForks].
func (t *Threads) AllowForks() {
	t.forks.banned = false
	syscall.ForkLock.RUnlock()
}
