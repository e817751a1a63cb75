package kit

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// OnMainThread has a goroutine pin the main thread, run f, and stay there.
func OnMainThread(t *testing.T, f func(*sigmask.Thread)) ParkedThread {
	main := make(ParkedThread)
	// Its timers also fetch the main thread out of the poller, if it is there.
	Eventually(t, "a goroutine gets the main thread", func() bool {
		if Threads() > 500 {
			SkipInChild("the scheduler never gave the main thread to a new goroutine")
		}
		found := make(chan bool)
		go func() {
			thread := Pin(t)
			if unix.Gettid() != os.Getpid() {
				found <- false
				select {}
			}
			f(thread)
			found <- true
			main.serve()
		}()
		return <-found
	})
	return main
}
