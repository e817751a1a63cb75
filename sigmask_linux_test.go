package sigmask_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"sync/atomic"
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
	if kt.Emulator != "" {
		t.Skip("qemu-user has threads of its own, and cannot start a child in a new namespace")
	}
	return kt.Child{Needs: "a PID namespace", Setup: func(cmd *exec.Cmd) {
		cmd.SysProcAttr.Cloneflags = unix.CLONE_NEWPID
		if os.Getuid() != 0 {
			cmd.SysProcAttr.Cloneflags |= unix.CLONE_NEWUSER
			cmd.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}
		}
	}}
}

func TestRaiseDefaultAsPidOne(t *testing.T) {
	firstOfANamespace(t).Run(t, func() {
		c := notify(term)
		kt.Fails(t, sigmask.RaiseDefault(term), syscall.EPERM, "SIGTERM", "still running", "pid 1")
		kt.Equal(t, "notified", notified(c), 0)
		kt.RaiseHere(t, term)
		kt.Equal(t, "notified afterwards", notified(c), 1)
	})
}

func TestASenderOutsideTheNamespaceIsNotPidZero(t *testing.T) {
	firstOfANamespace(t).Run(t, func() {
		h := hold(t, term)
		kt.Send(t, term, 1)
		kt.Equal(t, "pid", take(t, h, term).PID, -1)
	})
}

func TestKillNeverReachesAReusedID(t *testing.T) {
	firstOfANamespace(t).Run(t, func() {
		var leaked *sigmask.Thread
		id := 1
		for id == 1 {
			kt.Elsewhere(func() { leaked, id = pin(t), unix.Gettid() })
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

// onMainThread has a goroutine pin the main thread, run f, and stay there.
func onMainThread(t *testing.T, f func(*sigmask.Thread)) {
	// Its timers also fetch the main thread out of the poller, if it is there.
	kt.Eventually(t, "a goroutine gets the main thread", func() bool {
		if kt.Threads() > 500 {
			kt.SkipInChild("the scheduler never gave the main thread to a new goroutine")
		}
		found := make(chan bool)
		go func() {
			thread := pin(t)
			if unix.Gettid() == os.Getpid() {
				f(thread)
			}
			found <- unix.Gettid() == os.Getpid()
			select {}
		}()
		return <-found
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
		onMainThread(t, func(thread *sigmask.Thread) {
			thread.Block(of(usr1))
			onceAsleep(t, func() {
				for ctx := kt.Within(t, 3*kt.Briefly); ctx.Err() == nil; {
					thread.Kill(onlyCheck)
				}
				thread.Kill(usr1)
			})
			before := stops()
			thread.Wait(context.Background(), of(usr1))
			// One may come before the wait has begun.
			if n := stops() - before; n > 1 {
				t.Errorf("the world was stopped %d times", n)
			}
		})
	})
}

func TestPendingHasWhatTheMainThreadIsTaking(t *testing.T) {
	pendingBesideATaker(t, func(letIn func(*sigmask.Thread)) { onMainThread(t, letIn) })
}

func TestPendingWithoutProcfsHasWhatTheMainThreadIsTaking(t *testing.T) {
	pendingBesideATaker(t, func(letIn func(*sigmask.Thread)) {
		onMainThread(t, letIn)
		kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{}))
	})
}

// Such a thread looks like one in a handler, and never answers. io_uring makes them.
func TestReleaseGivesUpOnABusyThreadThatBlocksEverything(t *testing.T) {
	needSettling(t)
	kt.Isolate(t, func() {
		everything := sigmask.Full().Union(numbered(32, 33))
		c, h := notify(usr1), hold(t, usr1, usr2) // Release looks for the one that has not come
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
		kt.Equal(t, "notified", notified(c), 1)
		kt.Equal(t, "the busy thread's mask", kt.OwnView(t).Threads[int(id.Load())].Blocked, everything.Minus(unblockable()))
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
		"Unpin": func() error { thread := pin(t, usr1); refuse(); return thread.Unpin() },
	} {
		t.Run(name, func(t *testing.T) {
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
		thread, cmd := pin(t, usr1), traced()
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
		if pin(t); err == nil {
			err = unix.Unshare(unix.CLONE_NEWUTS)
		}
		if err != nil {
			kt.SkipInChild("cannot enter a namespace: " + err.Error())
		}
		c := startIdler(t, startWith(sigmask.Child{}))
		defer c.stop()
		got, err := os.Readlink("/proc/" + strconv.Itoa(c.Process.Pid) + "/ns/uts")
		kt.Must(t, err)
		kt.Equal(t, "the child's namespace", got, home)
	})
}

// What the Go runtime and x/sys do on Linux.

func TestAllThreadsSyscallCannotMaskEveryThread(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		set := of(usr1).Native()
		_, _, errno := syscall.AllThreadsSyscall6(unix.SYS_RT_SIGPROCMASK, unix.SIG_BLOCK, uintptr(unsafe.Pointer(&set)), 0, uintptr(highest/8), 0, 0)
		if errno == unix.ENOTSUP {
			kt.SkipInChild("there is no AllThreadsSyscall with cgo")
		}
		kt.Equal(t, "errno", errno, 0)
		kt.Eventually(t, "only the caller has the mask", func() bool {
			for id, thread := range kt.OwnView(t).Threads {
				if thread.Blocked.Has(usr1) != (id == unix.Gettid()) {
					return false
				}
			}
			return true
		})
	})
}

func TestSetgidNeedsSignal33(t *testing.T) {
	kt.NeedView(t)
	if kt.IsChild(t) {
		setgid := func() { kt.Elsewhere(func() { syscall.Setgid(os.Getgid()) }) }
		sigmask.Do(sigmask.Full(), func() error { setgid(); return nil })
		runtime.LockOSThread()
		fmt.Fprintln(os.Stderr, unix.Gettid())
		set := numbered(33).Native()
		kt.Must(t, unix.PthreadSigmask(unix.SIG_BLOCK, &set, nil))
		setgid()
		os.Exit(1)
	}
	// It returns under Full. With signal 33 blocked by hand it hangs, and only
	// another process can see why.
	cmd := kt.Again(t)
	output, err := cmd.StderrPipe()
	kt.Must(t, errors.Join(err, cmd.Start()))
	defer cmd.Wait()
	defer cmd.Process.Kill()
	var id int
	_, err = fmt.Fscanln(output, &id)
	kt.Must(t, err)
	kt.Eventually(t, "signal 33 is stuck", func() bool {
		thread := kt.ViewOf(t, cmd.Process.Pid).Threads[id]
		return thread.Blocked == numbered(33) && thread.Pending.Has(syscall.Signal(33))
	})
}

func TestOsSignalCannotHaveSignal34(t *testing.T) {
	kt.Child{DiesOf: 34}.Run(t, func() {
		c := notify(syscall.Signal(34))
		kt.ReadyToDie()
		kt.Send(t, 34, 1)
		kt.Receive(t, "the signal", c)
	})
}

func TestXSysClearsOldBeforeItReadsSet(t *testing.T) {
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		set := of(usr1).Native()
		kt.Must(t, unix.PthreadSigmask(unix.SIG_BLOCK, &set, &set))
		kt.Equal(t, "with old == set", kt.OwnMask(t), empty)
		set = of(usr1).Native()
		kt.Must(t, unix.PthreadSigmask(unix.SIG_BLOCK, &set, nil))
		kt.Equal(t, "with Native", kt.OwnMask(t), of(usr1))
	})
}
