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
// can change without loss. A panic or Goexit in f goes on in the caller.
func onForkingThread(serve Forker, f func() error) error {
	j := job{f: f, done: bubble.NewGate()}
	if bubble.Inside() {
		// A Cmd's channels and goroutines must be the bubble's.
		go func() {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			j.run(func() {})
		}()
	} else {
		submit(serve, &j)
	}
	if j.done.Wait(); j.panicked != nil {
		j.panicked()
	} else if !j.returned {
		runtime.Goexit()
	}
	return j.err
}

func submit(serve Forker, j *job) {
	forker.Lock()
	defer forker.Unlock()
	if forker.jobs == nil {
		forker.jobs = make(chan func())
		go serve(forker.jobs)
	}
	jobs := forker.jobs
	// Nothing stops a Goexit, but the goroutine, and so its thread, lasts while a deferred call does.
	jobs <- func() { j.run(func() { serve(jobs) }) }
}

type job struct {
	f    func() error
	done *bubble.Gate

	err      error
	returned bool
	panicked func() // panics with the same value
}

// run calls exiting, in a deferred call, if f is ending the goroutine.
func (j *job) run(exiting func()) {
	defer func() {
		if value := recover(); value != nil {
			j.panicked = func() { panic(value) }
		}
		exits := !j.returned && j.panicked == nil
		if j.done.Open(); exits {
			exiting()
		}
	}()
	j.err = j.f()
	j.returned = true
}
