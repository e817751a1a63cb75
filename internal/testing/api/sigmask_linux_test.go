package api_test

import (
	"context"
	"encoding/binary"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"runtime/metrics"
	"strconv"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Tests that need what only Linux has.

// firstOfANamespace runs a child as pid 1 of a new PID namespace.
func firstOfANamespace(t *testing.T) kt.Child {
	return kt.Child{Needs: "a PID namespace", Setup: func(cmd *exec.Cmd) { kt.AsPID1(t, cmd.SysProcAttr) }}
}

func TestRaiseDefaultAsPidOne(t *testing.T) {
	kt.SkipOnGVisor(t, "does not shield pid 1")
	firstOfANamespace(t).Run(t, func() {
		c := kt.Notify(term)
		kt.Fails(t, sigmask.RaiseDefault(term), syscall.EPERM, "SIGTERM", "still running", "pid 1")
		kt.Equal(t, "notified", kt.Notified(c), 0)
		kt.RaiseHere(t, term)
		kt.Equal(t, "notified afterwards", kt.Notified(c), 1)
	})
}

func TestASenderOutsideTheNamespaceIsNotPidZero(t *testing.T) {
	firstOfANamespace(t).Run(t, func() {
		h := kt.Hold(t, term)
		kt.Send(t, term, 1)
		kt.Equal(t, "pid", kt.Take(t, h, term).PID, -1)
	})
}

func TestKillNeverReachesAReusedID(t *testing.T) {
	firstOfANamespace(t).Run(t, func() {
		var leaked *sigmask.Thread
		id := 1
		for id == 1 {
			kt.Elsewhere(func() { leaked, id = kt.Pin(t), unix.Gettid() })
		}
		exists := func() bool { return unix.Tgkill(1, id, 0) == nil }
		kt.Eventually(t, "the thread has ended", func() bool { return !exists() })
		kt.Eventually(t, "a new thread has its id", func() bool {
			if err := os.WriteFile("/proc/sys/kernel/ns_last_pid", []byte(strconv.Itoa(id-1)), 0); err != nil {
				kt.SkipInChild("cannot choose the next id: " + err.Error())
			}
			go func() { runtime.LockOSThread(); select {} }()
			return exists()
		})
		kt.Fails(t, leaked.Kill(onlyCheck), syscall.ESRCH)
	})
}

func TestKillDoesNotStopTheWorldForAWaitingMainThread(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		stops := func() (n uint64) {
			sample := []metrics.Sample{{Name: "/sched/pauses/total/other:seconds"}}
			metrics.Read(sample)
			for _, count := range sample[0].Value.Float64Histogram().Counts {
				n += count
			}
			return n
		}
		var thread *sigmask.Thread
		kt.OnMainThread(t, func(pinned *sigmask.Thread) { thread = pinned }) <- func() {
			thread.Block(of(usr1))
			thread.Wait(context.Background(), of(usr1))
		}
		kt.Eventually(t, "the wait has begun", func() bool { return kt.Goroutines("[syscall", "(*Thread).Wait(") == 1 })
		before := stops()
		for range kt.AtLeast(100) {
			kt.Must(t, thread.Kill(onlyCheck))
		}
		kt.Equal(t, "stops of the world", stops()-before, 0)
	})
}

// refuseSetMask makes rt_sigprocmask(SIG_SETMASK) fail on this thread.
func refuseSetMask() error {
	how := uint32(16) // the low half of the first argument
	if binary.NativeEndian.Uint16([]byte{0, 1}) == 1 {
		how += 4
	}
	const load, equal, ret = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ, unix.BPF_RET
	filter := []unix.SockFilter{
		{Code: load}, {Code: equal, K: unix.SYS_RT_SIGPROCMASK, Jf: 3},
		{Code: load, K: how}, {Code: equal, K: unix.SIG_SETMASK, Jf: 1},
		{Code: ret, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EACCES)}, {Code: ret, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program))); errno != 0 {
		return errno
	}
	return nil
}

func TestAThreadWhoseMaskCannotBePutBackStaysLocked(t *testing.T) {
	refuse := func() error {
		if err := refuseSetMask(); err != nil {
			kt.SkipInChild("no seccomp filters here: " + err.Error())
		}
		return nil
	}
	for name, try := range map[string]func() error{
		"Do":    func() error { return sigmask.Do(of(usr1), refuse) },
		"Unpin": func() error { thread := kt.Pin(t, usr1); refuse(); return thread.Unpin() },
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				kt.Fails(t, try(), syscall.EACCES, name, "putting the mask back")
				kt.Equal(t, "locked", kt.Locked(), true)
			})
		})
	}
}

func TestStartOfATracedChild(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		traced := func() *exec.Cmd {
			cmd := kt.Self(t, "exit7")
			cmd.SysProcAttr = &syscall.SysProcAttr{Ptrace: true}
			return cmd
		}
		thread, cmd := kt.Pin(t, usr1), traced()
		if err := sigmask.Start(cmd, sigmask.Child{Blocked: of(term)}); errors.Is(err, syscall.EPERM) {
			kt.SkipInChild("tracing is not allowed here")
		} else {
			kt.Must(t, err)
		}
		pid := cmd.Process.Pid
		_, err := syscall.Wait4(pid, nil, 0, nil)
		kt.Must(t, err)
		kt.Equal(t, "the mask at exec", kt.ViewOf(t, pid).Threads[pid].Blocked, of(term))
		kt.Must(t, syscall.PtraceDetach(pid))
		cmd.Wait()

		kt.Must(t, thread.Kill(usr1))
		kt.Fails(t, sigmask.Start(traced(), sigmask.Child{}), syscall.EBUSY, "SIGUSR1")
	})
}

func TestStartDoesNotPassOnTheCallersNamespace(t *testing.T) {
	kt.Isolate(t, func() {
		home, err := os.Readlink("/proc/self/ns/uts")
		if kt.Pin(t); err == nil {
			err = unix.Unshare(unix.CLONE_NEWUTS)
		}
		if err != nil {
			kt.SkipInChild("cannot enter a namespace: " + err.Error())
		}
		c := kt.StartIdler(t, kt.StartWith(sigmask.Child{}))
		defer c.Stop()
		got, err := os.Readlink("/proc/" + strconv.Itoa(c.Process.Pid) + "/ns/uts")
		kt.Must(t, err)
		kt.Equal(t, "the child's namespace", got, home)
	})
}
