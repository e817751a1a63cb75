package sigmask_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const hup, interrupt, term, onlyCheck = syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM, syscall.Signal(0)

var (
	of       = sigmask.Of
	kernel32 = windows.NewLazySystemDLL("kernel32.dll")
)

func pin(t *testing.T) *sigmask.Thread {
	thread, err := sigmask.Pin()
	kt.Must(t, err)
	return thread
}

func maskIs(t *testing.T, thread *sigmask.Thread, want sigmask.SigSet) {
	t.Helper()
	mask, err := thread.Mask()
	kt.Must(t, err)
	kt.Equal(t, "mask", mask, want)
}

func TestMaskRules(t *testing.T) {
	thread := pin(t)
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
	outer := pin(t)
	outer.Block(of(hup))
	kt.Must(t, sigmask.Do(of(term), func() error {
		inner := pin(t)
		inner.Block(of(interrupt))
		maskIs(t, outer, of(hup, term, interrupt))
		kt.Elsewhere(func() {
			stranger := pin(t)
			defer stranger.Unpin()
			maskIs(t, stranger, of())
			_, err := outer.Block(of(term))
			kt.Fails(t, err, syscall.EPERM)
		})
		return inner.Unpin()
	}))
	maskIs(t, outer, of(hup))
	kt.Must(t, outer.Unpin())
	again := pin(t)
	defer again.Unpin()
	maskIs(t, again, of())
}

func TestKillOnlyChecks(t *testing.T) {
	thread := pin(t)
	kt.Elsewhere(func() { kt.Must(t, thread.Kill(onlyCheck)) })
	kt.Fails(t, thread.Kill(term), syscall.EINVAL, "SIGTERM")
	kt.Fails(t, thread.Kill(term), errors.ErrUnsupported)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	kt.Must(t, thread.Unpin())
	sameID := pin(t)
	defer sameID.Unpin()
	kt.Fails(t, thread.Kill(onlyCheck), syscall.ESRCH)

	for range 20 {
		kt.Elsewhere(func() {
			thread = pin(t)
			maskIs(t, thread, of())
			thread.Block(of(term))
		})
		kt.Eventually(t, "Kill is ESRCH", func() bool { return errors.Is(thread.Kill(onlyCheck), syscall.ESRCH) })
	}
}

func TestWaitsAreCancellationPoints(t *testing.T) {
	thread := pin(t)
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
		sigmask.Start(exec.Command("cmd"), sigmask.Child{})} {
		kt.Fails(t, err, errors.ErrUnsupported)
	}
}

const readyToDie, survived = "ready to die", "survived"

// onOwnConsole runs body in a child that is alone on a console, so that its
// events reach no other process.
func onOwnConsole(t *testing.T, dies bool, body func()) {
	if kt.IsChild(t) {
		// Ignoring Ctrl-C is inherited.
		if ok, _, err := kernel32.NewProc("SetConsoleCtrlHandler").Call(0, 0); ok == 0 {
			t.Fatal(err)
		}
		body()
		fmt.Println(survived)
		return
	}
	cmd := kt.Again(t)
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
	out, err := cmd.CombinedOutput()
	output := string(out)
	died := strings.HasSuffix(strings.TrimSpace(output), readyToDie)
	if dies != died || !dies && (err != nil || !strings.Contains(output, survived)) {
		t.Fatalf("should die: %t; ended with %v:\n%s", dies, err, output)
	}
}

func ctrlC(t *testing.T) { kt.Must(t, windows.GenerateConsoleCtrlEvent(windows.CTRL_C_EVENT, 0)) }

// deliver starts the thread with which a console delivers an event. No program
// can ask the console itself for a close, and Wine sends no Ctrl-Break.
func deliver(t *testing.T, event uintptr) {
	thread, _, err := kernel32.NewProc("CreateThread").Call(0, 0, kernel32.NewProc("CtrlRoutine").Addr(), event, 0, 0)
	if thread == 0 {
		t.Fatal(err)
	}
}

func hold(t *testing.T, set sigmask.SigSet) *sigmask.Held {
	h, err := sigmask.Hold(set)
	kt.Must(t, err)
	return h
}

func awaitPending(t *testing.T, h *sigmask.Held, sig syscall.Signal) {
	kt.Eventually(t, "it is pending", func() bool { return h.Pending() == of(sig) })
}

func TestHoldKeepsCtrlC(t *testing.T) {
	onOwnConsole(t, false, func() {
		c := make(chan os.Signal, 1)
		signal.Notify(c, interrupt)
		all, some := hold(t, sigmask.Safe()), hold(t, of(interrupt, term, hup))
		for range 10 {
			go ctrlC(t)
			info, err := some.Wait(kt.Within(t, kt.Patience))
			kt.Must(t, err)
			kt.Equal(t, "info", info, sigmask.Info{Signal: interrupt, Code: windows.CTRL_C_EVENT, PID: -1, UID: -1})
		}
		deliver(t, windows.CTRL_BREAK_EVENT)
		awaitPending(t, all, interrupt)
		kt.Must(t, all.Release())
		kt.Equal(t, "pending under the other hold", some.Pending(), of(interrupt))
		kt.Equal(t, "notified during the hold", len(c), 0)
		kt.Must(t, some.Release())
		kt.Receive(t, "what was pending", c)
		_, err := some.Wait(context.Background())
		kt.Fails(t, err, os.ErrClosed)
		ctrlC(t)
		kt.Receive(t, "a later Ctrl-C", c)
	})
}

func TestReleaseDiesOfAPendingEvent(t *testing.T) {
	for sig, send := range map[syscall.Signal]func(*testing.T){
		interrupt: ctrlC,
		term:      func(t *testing.T) { deliver(t, windows.CTRL_CLOSE_EVENT) },
	} {
		t.Run(sigmask.Name(sig), func(t *testing.T) {
			onOwnConsole(t, true, func() {
				h := hold(t, of(sig))
				send(t)
				awaitPending(t, h, sig)
				fmt.Println(readyToDie)
				h.Release()
			})
		})
	}
}

func TestHoldKeepsAClose(t *testing.T) {
	for _, taken := range []bool{true, false} {
		t.Run(fmt.Sprint("taken=", taken), func(t *testing.T) {
			onOwnConsole(t, false, func() {
				c := make(chan os.Signal, 1)
				signal.Notify(c, term)
				h := hold(t, of(term))
				deliver(t, windows.CTRL_CLOSE_EVENT)
				awaitPending(t, h, term)
				if taken {
					info, err := h.Wait(context.Background())
					kt.Must(t, err)
					kt.Equal(t, "code", info.Code, windows.CTRL_CLOSE_EVENT)
				}
				kt.Must(t, h.Release())
				if !taken {
					kt.Receive(t, "SIGTERM", c)
				}
				signal.Stop(c)
				kt.Equal(t, "left in the channel", len(c), 0)
			})
		})
	}
}

func TestCtrlCRacingWithReleaseIsNotLost(t *testing.T) {
	onOwnConsole(t, false, func() {
		c := make(chan os.Signal, 16)
		signal.Notify(c, interrupt)
		stop := kt.Repeat(func() {
			h := hold(t, of(interrupt))
			runtime.Gosched()
			h.Release()
		})
		for range 50 {
			ctrlC(t)
			kt.Receive(t, "Ctrl-C", c)
		}
		stop()
		kt.Equal(t, "received twice", len(c), 0)
	})
}
