package goroutine_test

import (
	"runtime"
	"testing"

	"github.com/go-sigmask/sigmask/internal/goroutine"
)

func afterGrowing(depth int) uintptr {
	if depth == 0 {
		runtime.GC()
		return goroutine.Self()
	}
	return afterGrowing(depth - 1)
}

func TestEachGoroutineHasOneNumberOfItsOwn(t *testing.T) {
	const n = 20
	numbers, done := make(chan [2]uintptr), make(chan struct{})
	defer close(done)
	for range n {
		go func() {
			numbers <- [2]uintptr{goroutine.Self(), afterGrowing(2000)}
			<-done
		}()
	}
	seen := map[uintptr]bool{goroutine.Self(): true}
	for range n {
		got := <-numbers
		if got[0] != got[1] || seen[got[0]] {
			t.Fatalf("a goroutine had %#x and then %#x; the others have %v", got[0], got[1], seen)
		}
		seen[got[0]] = true
	}
}
