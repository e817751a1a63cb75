package goruntime

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// What the Go runtime and x/sys do on Linux.

func TestAllThreadsSyscallCannotMaskEveryThread(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		set := of(usr1).Native()
		_, _, errno := syscall.AllThreadsSyscall6(unix.SYS_RT_SIGPROCMASK, unix.SIG_BLOCK, uintptr(unsafe.Pointer(&set)), 0, uintptr(kt.Highest/8), 0, 0)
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
		set := kt.Numbered(33).Native()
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
		return thread.Blocked == kt.Numbered(33) && thread.Pending.Has(syscall.Signal(33))
	})
}

func TestOsSignalCannotHaveSignal34(t *testing.T) {
	kt.Child{DiesOf: 34}.Run(t, func() {
		c := kt.Notify(syscall.Signal(34))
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
