package kit

import (
	"io"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// Repeat calls f over and over on another goroutine. stop returns how often.
func Repeat(f func()) (stop func() int) {
	var quit atomic.Bool
	rounds := make(chan int)
	go func() {
		n := 0
		for ; n == 0 || !quit.Load(); n++ {
			f()
			runtime.Gosched()
		}
		rounds <- n
	}()
	return sync.OnceValue(func() int {
		quit.Store(true)
		return <-rounds
	})
}

// ChurnThreads has threads die, and so others be born, as fast as they can.
func ChurnThreads() (stop func() int) {
	born := 0
	return Repeat(func() {
		if born++; born < 300 || !FewThreads {
			Elsewhere(runtime.LockOSThread)
		}
	})
}

// FewThreads is true where any Go program dies once it has made some hundred
// threads, because the runtime takes a new segment descriptor for each.
const FewThreads = runtime.GOOS == "freebsd" && runtime.GOARCH == "386"

// Turmoil keeps threads churning and the collector and the profiler running.
func Turmoil(t testing.TB) (stop func()) {
	Must(t, pprof.StartCPUProfile(io.Discard))
	churn, collect := ChurnThreads(), Repeat(runtime.GC)
	return func() {
		churn()
		collect()
		pprof.StopCPUProfile()
	}
}

// MemoryInUse returns the size of the live heap and stacks.
func MemoryInUse() int {
	runtime.GC()
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc + m.StackInuse)
}

// Threads returns the number of threads that the runtime has.
func Threads() int { return pprof.Lookup("threadcreate").Count() }

// Goroutines returns how many goroutines have all of the texts in their stack trace.
func Goroutines(texts ...string) (n int) {
	var dump strings.Builder
	pprof.Lookup("goroutine").WriteTo(&dump, 2)
	for stack := range strings.SplitSeq(dump.String(), "\n\n") {
		if !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(stack, text) }) {
			n++
		}
	}
	return n
}
