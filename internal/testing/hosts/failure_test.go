//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A daemon carries on after a Start or an Exec that has failed.

// failExec makes a call of Exec that gets as far as the system call.
func failExec(t *testing.T, attr sigmask.ExecAttr) {
	t.Helper()
	kt.Fails(t, sigmask.Exec(kt.TruncatedProgram(), []string{"truncated"}, nil, attr), syscall.ENOEXEC)
}

// Go raises the soft limit for itself, and gives other programs the one that it began with.
func TestAFailedExecLeavesTheLimitOnFiles(t *testing.T) {
	const soft = 64
	sh, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("needs a program that is not written in Go: ", err)
	}
	limit := func() (l syscall.Rlimit) {
		kt.Must(t, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &l))
		return l
	}
	lower := func() {
		kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: soft, Max: limit().Max}))
	}
	kt.Child{Setup: kt.WithTruncatedProgram(t), Inherit: lower, Exits: 7, Says: fmt.Sprint("the new program has ", soft, "\n")}.Run(t, func() {
		before := limit()
		for range 3 {
			for range soft {
				_, err := syscall.Open(os.DevNull, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
				kt.Must(t, err)
			}
			failExec(t, sigmask.ExecAttr{})
			kt.Equal(t, "the limit", limit(), before)
		}

		// The godoc of Exec states this, and can drop it once package syscall keeps the original.
		output, err := exec.Command(sh, "-c", "ulimit -n").Output()
		kt.Must(t, err)
		kt.Equal(t, "a child's limit", string(output), fmt.Sprintln(before.Cur))

		kt.ReadyToDie()
		t.Fatal(sigmask.Exec(sh, []string{"sh", "-c", "echo the new program has $(ulimit -n); exit 7"}, nil, sigmask.ExecAttr{}))
	})
}

// The runtime preempts a thread with SIGURG, and sends no other until that has arrived.
func TestAFailedExecDiscardsNoSIGURG(t *testing.T) {
	if macOS {
		t.Skip("on macOS syscall.Exec waits for a request to preempt that a thread blocks")
	}
	kt.Child{Setup: kt.WithTruncatedProgram(t)}.Run(t, func() {
		var thread *sigmask.Thread
		other := kt.NewThread()
		other.Run(func() {
			thread = kt.Pin(t, syscall.SIGURG)
			kt.RaiseHere(t, syscall.SIGURG)
		})
		failExec(t, sigmask.ExecAttr{Ignored: sigmask.Full()})
		other.Run(func() {
			pending, err := thread.Pending()
			kt.Must(t, err)
			kt.Equal(t, "SIGURG is pending", pending.Has(syscall.SIGURG), true)
		})
	})
}

func TestTheCollectorStopsATightLoopAfterAFailedExec(t *testing.T) {
	kt.Child{Setup: kt.WithTruncatedProgram(t)}.Run(t, func() {
		// A world that cannot be stopped runs no timer, so the kernel has to end the loop.
		kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_CPU, &syscall.Rlimit{Cur: 120, Max: 120}))
		runtime.GOMAXPROCS(4)
		var never atomic.Bool
		go func() {
			for !never.Load() {
			}
		}()
		stop := kt.Repeat(runtime.GC)
		for range kt.AtLeast(10) {
			failExec(t, sigmask.ExecAttr{Ignored: sigmask.Full()})
		}
		stop()
		runtime.GC()
	})
}

// Forks that overlap share syscall.ForkLock, and let go of it only for a reader. One who
// wants it for writing waits until no fork is under way, which in a busy process is never.
func TestExecDoesNotWaitToHaveTheForkLockAlone(t *testing.T) {
	kt.Child{Setup: kt.WithTruncatedProgram(t)}.Run(t, func() {
		kt.Hold(t, usr1)
		syscall.ForkLock.RLock()
		returned := make(chan struct{})
		go func() {
			defer close(returned)
			failExec(t, sigmask.ExecAttr{Blocked: of(usr1), Ignored: of(hup)})
		}()
		kt.Receive(t, "Exec", returned)
	})
}

// Callers tell 127 from 126 by os.IsNotExist and by type, and neither unwraps an error.
func TestStartReturnsTheErrorOfCmdStartAsItIs(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("under qemu-user, a child that exits without exec hangs if a thread was starting at the fork")
	}
	kt.Isolate(t, func() {
		for _, name := range []string{"no-such-program", "/no/such/program", os.DevNull} {
			want := exec.Command(name).Start()
			for _, child := range []sigmask.Child{{}, {Blocked: of(usr1), Default: sigmask.Full()}} {
				got := sigmask.Start(exec.Command(name), child)
				kt.Equal(t, "the error", fmt.Sprintf("%T: %[1]v", got), fmt.Sprintf("%T: %[1]v", want))
			}
		}
	})
}
