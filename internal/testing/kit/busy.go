package kit

import (
	"iter"
	"runtime"
	"sync/atomic"
	"time"
)

var garbage atomic.Pointer[[]byte]

// Allocate makes a little work for the collector.
func Allocate() {
	for range 100 {
		b := make([]byte, 4096)
		garbage.Store(&b)
	}
}

// BeBusy keeps two goroutines allocating until the process ends, so that the
// runtime is for ever waking and preempting threads.
func BeBusy() {
	runtime.GOMAXPROCS(4)
	for range 2 {
		go func() {
			for {
				Allocate()
			}
		}()
	}
}

// AtLeast counts to n however long that takes, and goes on until 300 ms have passed.
// A race needs many tries, and a machine that is fast can afford more of them.
func AtLeast(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		end := time.Now().Add(300 * time.Millisecond)
		for i := 0; (i < n || time.Now().Before(end)) && yield(i); i++ {
		}
	}
}
