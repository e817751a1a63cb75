package api_test

import (
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// FreeBSD hands out a thread id again after some thousand threads.
func TestKillNeverReachesAReusedID(t *testing.T) {
	if kt.FewThreads {
		t.Skip("the Go runtime cannot make that many threads here")
	}
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		leaked := make(map[int]*sigmask.Thread)
		for range 2 { // one may be the main thread
			kt.Elsewhere(func() { thread := kt.Pin(t); leaked[kt.ThreadID()] = thread })
		}
		reused, err := false, error(nil)
		for born := 0; !reused; born++ {
			if born == 20000 {
				kt.SkipInChild("this kernel did not reuse the id within 20,000 threads")
			}
			kt.Elsewhere(func() {
				runtime.LockOSThread()
				if thread := leaked[kt.ThreadID()]; thread != nil {
					reused, err = true, thread.Kill(onlyCheck)
				}
			})
		}
		kt.Fails(t, err, syscall.ESRCH)
	})
}
