//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const jobVar = "SIGMASK_TEST_JOB"

// asJob runs body as a shell's background job, which is continued whenever it stops.
// The shell must see the events of want.
func asJob(t *testing.T, shell func(*exec.Cmd), want []string, body func()) {
	t.Helper()
	kt.Child{Setup: shell}.Run(t, func() {
		if os.Getenv(jobVar) != "" {
			body()
			return
		}
		job := kt.Again(t)
		job.Env = append(job.Env, jobVar+"=1")
		job.Stdout, job.Stderr = os.Stderr, os.Stderr
		job.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		if shell != nil {
			job.ExtraFiles = []*os.File{os.NewFile(kt.TerminalFD, "terminal")}
		}
		kt.Must(t, job.Start())
		defer job.Process.Kill()
		time.AfterFunc(kt.Patience, func() { job.Process.Kill() })
		var events []string
		for len(events) <= len(want) {
			event := kt.Fate(t, job.Process.Pid, 0)
			if events = append(events, event); !strings.HasPrefix(event, "stopped") {
				break
			}
			kt.Must(t, job.Process.Signal(cont))
		}
		if !slices.Equal(events, want) {
			t.Fatalf("the shell saw %q, want %q", events, want)
		}
	})
}

func asBackgroundJob(t *testing.T, want []string, body func()) {
	t.Helper()
	if openbsd || macOS {
		t.Skip(runtime.GOOS + " does not tell that the terminal has sent a signal")
	}
	asJob(t, kt.OnTerminal(t), want, body)
}

// readTerminal tries again after a signal, as package os does.
func readTerminal() error {
	for {
		if _, err := syscall.Read(kt.TerminalFD, make([]byte, 1)); err != syscall.EINTR {
			return err
		}
	}
}

// takeTerminal tries again too. On macOS the call never starts over by itself.
func takeTerminal() error {
	for {
		if err := unix.IoctlSetPointerInt(kt.TerminalFD, unix.TIOCSPGRP, os.Getpid()); err != syscall.EINTR {
			return err
		}
	}
}

func TestABackgroundReadDuringAHoldIsEIO(t *testing.T) {
	for name, set := range map[string]sigmask.SigSet{"Safe": sigmask.Safe(), "SIGTTIN": of(ttin)} {
		kt.Run(t, name, func(t *testing.T) {
			asBackgroundJob(t, []string{"exit 0"}, func() {
				for range 3 {
					h := kt.HoldSet(t, set)
					kt.Fails(t, readTerminal(), syscall.EIO)
					kt.NewThread().Run(func() { kt.Fails(t, readTerminal(), syscall.EIO) })
					kt.Must(t, h.Release())
					kt.NoThreadBlocks(t, of(ttin))
				}
			})
		})
	}
}

// On FreeBSD the read sleeps once it has sent the signal, and another thread can take that first.
func TestABackgroundReadIsEIOWhicheverThreadTakesItsSignal(t *testing.T) {
	asBackgroundJob(t, []string{"exit 0"}, func() {
		kt.Notify(ttin) // one that is still on its way at a Release must not stop the job
		reader := kt.NewThread()
		for range kt.Count(300, 50) {
			h := kt.Hold(t, ttin)
			stop := kt.Repeat(func() { h.Pending() })
			reader.Run(func() { kt.Fails(t, readTerminal(), syscall.EIO) })
			stop()
			kt.Must(t, h.Release())
		}
	})
}

func TestABackgroundReadAfterAHoldSendsSIGTTIN(t *testing.T) {
	asBackgroundJob(t, []string{"exit 0"}, func() {
		reader := kt.NewThread()
		h := kt.Hold(t, ttin)
		reader.Run(func() { kt.Fails(t, readTerminal(), syscall.EIO) })
		kt.Must(t, h.Release())
		// Only a read that meets an empty mask sends the signal.
		sent := kt.Notify(ttin)
		reader <- func() { readTerminal() }
		kt.Receive(t, "SIGTTIN", sent)
		// The read goes on sending it. FreeBSD reports a stop if it comes during an exit, even caught.
		signal.Ignore(ttin)
	})
}

func TestABackgroundJobTakesTheTerminalDuringAHold(t *testing.T) {
	asBackgroundJob(t, []string{"exit 0"}, func() {
		h := kt.Hold(t, ttou)
		kt.Must(t, takeTerminal())
		kt.Must(t, h.Release())
		kt.NoThreadBlocks(t, of(ttou))
	})
}

func TestASIGTTINFromKillStopsAtRelease(t *testing.T) {
	kt.NeedExactPending(t)
	asJob(t, nil, []string{"stopped by SIGTTIN", "exit 0"}, func() {
		runtime.LockOSThread()
		h := kt.Hold(t, ttin)
		kt.KillSelf(t, ttin)
		kt.Equal(t, "pending", h.Pending(), of(ttin))
		if runtime.GOOS != "openbsd" { // which does not tell that the terminal has not sent it
			kt.NoThreadBlocks(t, of(ttin))
		}
		kt.Must(t, h.Release())
	})
}

func TestASIGTTINFromKillOutlastsOneFromTheTerminal(t *testing.T) {
	kt.NeedExactPending(t)
	asBackgroundJob(t, []string{"stopped by SIGTTIN", "exit 0"}, func() {
		h := kt.Hold(t, ttin)
		kt.Fails(t, readTerminal(), syscall.EIO)
		h.Pending()
		kt.KillSelf(t, ttin)
		kt.Must(t, h.Release())
	})
}

func TestSeveralStopSignalsStopOnceAtRelease(t *testing.T) {
	kt.NeedExactPending(t)
	asJob(t, nil, []string{"stopped by SIGTSTP", "exit 0"}, func() {
		h := kt.Hold(t, tstp, ttin, ttou)
		for _, sig := range []syscall.Signal{ttou, tstp, ttin} {
			kt.KillSelf(t, sig)
		}
		kt.Equal(t, "pending", h.Pending(), of(tstp, ttin, ttou))
		kt.Must(t, h.Release())
	})
}
