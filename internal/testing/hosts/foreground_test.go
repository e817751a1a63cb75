//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A background job's call starts over and sends its signal again, until the job has stopped.
// If it is observed, a second thread can be in the handler by then, and stops the job once more
// after fg. The job loses nothing by that, and another fg brings it back.
func TestAJobThatObservesItsTerminalsSignalsComesBackByFg(t *testing.T) {
	kt.SkipOnGVisor(t, "has terminals that send no signals")
	if openbsd {
		t.Skip("on OpenBSD the stopped call itself can fail after fg, with EAGAIN or ENOTTY")
	}
	for name, c := range map[string]struct {
		sig      syscall.Signal
		observes bool
	}{"SIGTTIN": {ttin, true}, "SIGTTOU": {ttou, true}, "SIGTTIN and no observer": {ttin, false}} {
		kt.Run(t, name, func(t *testing.T) {
			rounds := kt.Count(100, 10)
			kt.Child{Setup: kt.OnTerminal(t)}.Run(t, func() {
				if os.Getenv(jobVar) != "" {
					useTerminal(t, c.sig, c.observes, rounds)
					return
				}
				again := bringBack(t, c.sig, rounds)
				if kt.Report(fmt.Sprintf("%d more stops in %d rounds", again, rounds)); !c.observes {
					kt.Equal(t, "stops for no reason", again, 0)
				}
			})
		})
	}
}

// useTerminal is the job. After each use it stops by SIGTSTP, for the shell to put it in the background.
func useTerminal(t *testing.T, sig syscall.Signal, observes bool, rounds int) {
	runtime.LockOSThread()
	var observed sigmask.SigSet
	if observes {
		observed = of(sig)
	}
	o, err := sigmask.Observe(observed)
	kt.Must(t, err)
	for round := range rounds {
		if sig == ttin {
			kt.Must(t, readTerminal())
		} else {
			kt.Must(t, takeTerminal())
		}
		// Later a signal can come before the handler is back in place of the default action.
		if _, noted := o.Next(); round == 0 {
			kt.Equal(t, "noted", noted, observes)
		}
		// One more stop can come just now, and its SIGCONT discards this one.
		for foreground := os.Getpid(); foreground == os.Getpid(); {
			kt.RaiseHere(t, tstp)
			foreground, err = kt.Tcgetpgrp(kt.TerminalFD)
			kt.Must(t, err)
		}
	}
}

// bringBack is the shell. It returns how often the job has stopped for no reason.
func bringBack(t *testing.T, sig syscall.Signal, rounds int) (again int) {
	job := kt.Again(t)
	job.Env = append(job.Env, jobVar+"=1")
	job.Stdout, job.Stderr = os.Stderr, os.Stderr
	job.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	job.ExtraFiles = []*os.File{os.NewFile(kt.TerminalFD, "terminal")}
	kt.Must(t, job.Start())
	defer job.Process.Kill()
	signal.Ignore(ttou)
	resume := func(foreground int) string {
		kt.Must(t, unix.IoctlSetPointerInt(int(job.ExtraFiles[0].Fd()), unix.TIOCSPGRP, foreground))
		kt.Must(t, job.Process.Signal(cont))
		return kt.Fate(t, job.Process.Pid, 0)
	}
	brought, foreground := 0, false
	for event := kt.Fate(t, job.Process.Pid, 0); event != "exit 0"; {
		if event == "stopped by SIGTSTP" && foreground {
			foreground, event = false, resume(os.Getpid())
			continue
		}
		kt.Equal(t, "the job", event, "stopped by "+sigmask.Name(sig))
		if !foreground {
			_, err := syscall.Write(kt.KeyboardFD, []byte("\n"))
			kt.Must(t, err)
		}
		brought, foreground, event = brought+1, true, resume(job.Process.Pid)
	}
	kt.Equal(t, "each use of the terminal has stopped the job", brought >= rounds, true)
	return brought - rounds
}
