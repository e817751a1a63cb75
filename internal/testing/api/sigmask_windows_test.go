package api_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const hup, interrupt, term, onlyCheck = syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM, syscall.Signal(0)

var of = sigmask.Of

func maskIs(t *testing.T, thread *sigmask.Thread, want sigmask.SigSet) {
	t.Helper()
	mask, err := thread.Mask()
	kt.Must(t, err)
	kt.Equal(t, "mask", mask, want)
}

func TestMaskRules(t *testing.T) {
	thread := kt.Pin(t)
	defer thread.Unpin()
	thread.Block(of(hup, syscall.SIGKILL))
	set := of(term)
	kt.Must(t, thread.Sigprocmask(sigmask.Block, &set, &set))
	kt.Equal(t, "old", set, of(hup))
	kt.Fails(t, thread.Sigprocmask(0, &set, &set), syscall.EINVAL)
	kt.Equal(t, "old after a failure", set, of(hup))
	kt.Must(t, thread.Sigprocmask(0, nil, &set))
	kt.Equal(t, "old after a read", set, of(hup, term))
	thread.Unblock(of(hup))
	maskIs(t, thread, of(term))
	thread.SetMask(of(interrupt))
	maskIs(t, thread, of(interrupt))
	pending, err := thread.Pending()
	kt.Must(t, err)
	kt.Equal(t, "pending", pending, of())
}

func TestNestedPinsShareAMask(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	outer := kt.Pin(t)
	outer.Block(of(hup))
	kt.Must(t, sigmask.Do(of(term), func() error {
		inner := kt.Pin(t)
		inner.Block(of(interrupt))
		maskIs(t, outer, of(hup, term, interrupt))
		kt.Elsewhere(func() {
			stranger := kt.Pin(t)
			defer stranger.Unpin()
			maskIs(t, stranger, of())
			_, err := outer.Block(of(term))
			kt.Fails(t, err, syscall.EPERM)
		})
		return inner.Unpin()
	}))
	maskIs(t, outer, of(hup))
	kt.Must(t, outer.Unpin())
	again := kt.Pin(t)
	defer again.Unpin()
	maskIs(t, again, of())
}

func TestKillOnlyChecks(t *testing.T) {
	thread := kt.Pin(t)
	kt.Elsewhere(func() { kt.Must(t, thread.Kill(onlyCheck)) })
	kt.Fails(t, thread.Kill(term), syscall.EINVAL, "SIGTERM")
	kt.Fails(t, thread.Kill(term), errors.ErrUnsupported)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	kt.Must(t, thread.Unpin())
	sameID := kt.Pin(t)
	defer sameID.Unpin()
	kt.Fails(t, thread.Kill(onlyCheck), syscall.ESRCH)

	for range 20 {
		kt.Elsewhere(func() {
			thread = kt.Pin(t)
			maskIs(t, thread, of())
			thread.Block(of(term))
		})
		kt.Eventually(t, "Kill is ESRCH", func() bool { return errors.Is(thread.Kill(onlyCheck), syscall.ESRCH) })
	}
}

func TestWaitsAreCancellationPoints(t *testing.T) {
	thread := kt.Pin(t)
	defer thread.Unpin()
	_, err := thread.Wait(kt.Within(t, kt.Patience), of(term))
	kt.Fails(t, err, syscall.EINVAL, "does not block SIGTERM")
	thread.Block(of(term))
	_, err = thread.Wait(kt.Within(t, kt.Briefly), of(term))
	kt.Fails(t, err, context.DeadlineExceeded)
	kt.Fails(t, thread.Suspend(kt.Within(t, kt.Briefly), of()), context.DeadlineExceeded)
	maskIs(t, thread, of(term))
}

func TestTheRestIsUnsupported(t *testing.T) {
	_, err := sigmask.Inspect(os.Getpid())
	for _, err := range []error{err, sigmask.Queue(os.Getpid(), onlyCheck, 0), sigmask.RaiseDefault(term),
		sigmask.Start(exec.Command("cmd"), sigmask.Child{}), sigmask.Exec("cmd", nil, nil, sigmask.ExecAttr{})} {
		kt.Fails(t, err, errors.ErrUnsupported)
	}
}
