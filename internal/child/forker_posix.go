//go:build linux || freebsd || openbsd || darwin

package child

import (
	"runtime"
	"sync"

	"github.com/go-sigmask/sigmask/internal/thread"
)

var forker struct {
	sync.Mutex
	jobs chan func()
}

// onForkingThread runs f on a thread to which nobody sends signals, so that its mask
// can change without loss.
func onForkingThread(f func()) {
	done := thread.NewGate()
	job := func() { defer done.Open(); f() }
	defer done.Wait()
	if thread.InBubble() {
		// A Cmd's channels and goroutines must be the bubble's.
		go func() {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			job()
		}()
		return
	}
	forker.Lock()
	defer forker.Unlock()
	if forker.jobs == nil {
		forker.jobs = make(chan func())
		go ForkChildren(forker.jobs)
	}
	forker.jobs <- job
}
