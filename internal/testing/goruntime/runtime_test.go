//go:build linux || freebsd || openbsd || darwin

// Package goruntime tests what the Go runtime does with signals and masks. The
// library and its manual rest on these facts.
package goruntime

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const (
	hup, term, usr1 = syscall.SIGHUP, syscall.SIGTERM, syscall.SIGUSR1

	linux, macOS = runtime.GOOS == "linux", runtime.GOOS == "darwin"
)

var (
	of    = sigmask.Of
	empty sigmask.SigSet
)

func TestMain(m *testing.M) {
	kt.Main(m, kt.Roles{
		"foreground":       func() { takeTerminal(false) },
		"foreground-in-do": func() { takeTerminal(true) },
	})
}

func TestOneThreadsMaskDoesNotProtectTheProcess(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		kt.Pin(t, term)
		kt.ReadyToDie()
		kt.Send(t, term, 1)
		<-kt.Within(t, kt.Patience).Done()
	})
}

func TestNewThreadsUnblockWhatTheRuntimeWants(t *testing.T) {
	wanted := []os.Signal{hup, syscall.SIGINT, syscall.SIGQUIT, term, syscall.SIGCHLD,
		syscall.SIGPROF, syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGILL}
	if linux {
		wanted = append(wanted, syscall.Signal(34))
	}
	if !macOS { // where syscall.Exec waits for a request to preempt that its thread blocks
		wanted = append(wanted, syscall.SIGURG)
	}
	kt.Child{Inherit: kt.BlockAtStart(t, append(wanted, usr1)...)}.Run(t, func() {
		kt.Pin(t)
		kt.Equal(t, "what stays blocked", kt.OwnMask(t), of(usr1))
	})
}

func TestAChildInheritsTheMask(t *testing.T) {
	kt.Isolate(t, func() {
		kt.Pin(t, usr1)
		mask, _ := kt.ChildState(t, (*exec.Cmd).Start)
		kt.Equal(t, "the child's mask", mask, of(usr1))
	})
}

var nowhere *int

func TestANilDereferencePanicsUnderSafe(t *testing.T) {
	kt.Isolate(t, func() {
		defer func() {
			if _, ok := recover().(runtime.Error); !ok {
				t.Fatal("no run-time panic")
			}
		}()
		sigmask.Do(sigmask.Safe(), func() error { *nowhere = 1; return nil })
	})
}

func TestANilDereferenceIsFatalUnderFull(t *testing.T) {
	if macOS {
		t.Skip("macOS repeats the fault for ever when its signal is blocked")
	}
	kt.Child{DiesOf: syscall.SIGSEGV}.Run(t, func() {
		defer func() { recover() }()
		kt.ReadyToDie()
		sigmask.Do(sigmask.Full(), func() error { *nowhere = 1; return nil })
	})
}

// The collector stops a tight loop with SIGURG.
func TestTheCollectorNeedsSIGURG(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("qemu-user delivers signals only at points where Go may not preempt")
	}
	kt.Isolate(t, func() {
		runtime.GOMAXPROCS(2)
		spinThroughCollection := func() error {
			var spinning, collected atomic.Bool
			go func() {
				for !spinning.Load() {
					runtime.Gosched()
				}
				runtime.GC()
				collected.Store(true)
			}()
			for spinning.Store(true); !collected.Load(); {
			}
			return nil
		}
		runtime.LockOSThread()
		kt.Must(t, sigmask.Do(sigmask.Safe(), spinThroughCollection))

		// Under Full the request stays pending, and the loop would go on for ever.
		thread := kt.Pin(t)
		thread.Block(sigmask.Full())
		go runtime.GC()
		for pending := empty; !pending.Has(syscall.SIGURG); pending, _ = thread.Pending() {
			for range 1 << 20 {
			}
		}

		// Even if Wait takes the request, the thread can be preempted afterwards.
		_, err := thread.Wait(kt.Within(t, kt.Patience), of(syscall.SIGURG))
		kt.Must(t, errors.Join(err, thread.Unpin(), spinThroughCollection()))
	})
}

func TestABrokenStdoutKillsDespiteTheMask(t *testing.T) {
	kt.Child{DiesOf: syscall.SIGPIPE}.Run(t, func() {
		kt.Pin(t, syscall.SIGPIPE)
		kt.BreakStdout(t)
		kt.ReadyToDie()
		fmt.Println("to nobody")
	})
}

// takeTerminal is a role: a background job that puts itself in the foreground.
func takeTerminal(inDo bool) {
	take := func() error { return unix.IoctlSetPointerInt(0, unix.TIOCSPGRP, os.Getpid()) }
	var err error
	if inDo {
		err = sigmask.Do(of(syscall.SIGTTOU), take)
	} else {
		err = take()
	}
	if group, _ := kt.Tcgetpgrp(0); err != nil || group != os.Getpid() {
		fmt.Fprintln(os.Stderr, "foreground group", group, "after", err)
		os.Exit(1)
	}
}

func TestTcsetpgrpFromTheBackground(t *testing.T) {
	t.Parallel()
	for role, fate := range map[string]string{"foreground": "stopped by SIGTTOU", "foreground-in-do": "exit 0"} {
		kt.Run(t, role, func(t *testing.T) {
			kt.Child{Setup: kt.OnTerminal(t)}.Run(t, func() {
				job := kt.Self(t, role)
				job.Stdin, job.Stderr = os.NewFile(kt.TerminalFD, "terminal"), os.Stderr
				job.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
				kt.Must(t, job.Start())
				defer job.Process.Kill()
				kt.Equal(t, "the job", kt.Fate(t, job.Process.Pid, 0), fate)
			})
		})
	}
}
