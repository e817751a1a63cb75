package stress

import (
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestPendingHasWhatTheMainThreadIsTaking(t *testing.T) {
	pendingBesideATaker(t, func(letIn func(*sigmask.Thread)) { kt.OnMainThread(t, letIn) })
}

func TestPendingWithoutProcfsHasWhatTheMainThreadIsTaking(t *testing.T) {
	pendingBesideATaker(t, func(letIn func(*sigmask.Thread)) {
		kt.OnMainThread(t, letIn)
		kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{}))
	})
}

// Such a thread looks like one in a handler, and never answers. io_uring makes them.
func TestReleaseGivesUpOnABusyThreadThatBlocksEverything(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		everything := sigmask.Full().Union(kt.Numbered(32, 33))
		c, h := kt.Notify(usr1), kt.Hold(t, usr1, usr2) // Release looks for the one that has not come
		runtime.GOMAXPROCS(4)
		debug.SetGCPercent(-1) // nothing can stop the loop below
		var id atomic.Int32
		go func() {
			runtime.LockOSThread()
			set := everything.Native()
			unix.PthreadSigmask(unix.SIG_SETMASK, &set, nil)
			for self := int32(unix.Gettid()); ; {
				id.Store(self)
			}
		}()
		kt.Eventually(t, "the thread is busy", func() bool { return id.Load() != 0 })
		kt.RaiseHere(t, usr1)
		kt.Must(t, h.Release())
		kt.Equal(t, "notified", kt.Notified(c), 1)
		kt.Equal(t, "the busy thread's mask", kt.OwnView(t).Threads[int(id.Load())].Blocked, everything.Minus(kt.Unblockable()))
	})
}
