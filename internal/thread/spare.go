package thread

import (
	"runtime"
	"sync"
)

// Spare leaves the runtime with about n idle threads, which it uses before it starts another.
func Spare(n int) {
	var locked, done sync.WaitGroup
	locked.Add(n)
	for range n {
		done.Go(func() {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			locked.Done()
			locked.Wait()
		})
	}
	done.Wait()
}
