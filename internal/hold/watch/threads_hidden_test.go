//go:build openbsd || darwin

package watch_test

import (
	"testing"
	"time"

	"github.com/go-sigmask/sigmask/internal/hold/watch"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A slow machine can only make the pause longer.
func TestWaitForRuntimePausesForThreadsThatItCannotSee(t *testing.T) {
	for range 10 {
		start := time.Now()
		new(watch.Watcher).WaitForRuntime()
		kt.Equal(t, "it has paused for a millisecond", time.Since(start) >= time.Millisecond, true)
	}
}
