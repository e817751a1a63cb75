//go:build linux || freebsd || openbsd || darwin

package child

import (
	"runtime"
	"sync"

	"github.com/go-sigmask/sigmask/internal/bubble"
)

var forker struct {
	sync.Mutex
	jobs chan func()
}

// onForkingThread runs f on a thread to which nobody sends signals, so that its mask
// can change without loss.
func onForkingThread(serve Forker, f func()) {
	done := bubble.NewGate()
	job := func() { defer done.Open(); f() }
	defer done.Wait()
	if bubble.Inside() {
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
		go serve(forker.jobs)
	}
	forker.jobs <- job
}
