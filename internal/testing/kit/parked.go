package kit

import "runtime"

// A ParkedThread runs what it is sent, and sleeps in between. Closing it ends
// the thread.
type ParkedThread chan func()

// NewThread returns a thread that no other goroutine gets.
func NewThread() ParkedThread {
	thread := make(ParkedThread)
	go func() {
		runtime.LockOSThread()
		thread.serve()
	}()
	return thread
}

func (thread ParkedThread) serve() {
	for f := range thread {
		f()
	}
}

// Run runs f on the thread, and waits for it. If f ends its goroutine, as a failed
// check does, the caller's ends too: nothing would answer its next Run.
func (thread ParkedThread) Run(f func()) {
	returned := make(chan bool, 1)
	thread <- func() {
		defer close(returned)
		f()
		returned <- true
	}
	if !<-returned {
		runtime.Goexit()
	}
}
