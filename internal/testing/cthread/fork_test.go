//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

import (
	"errors"
	"os"
	"runtime"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// duringSystem runs f while another thread is in system, which saves the actions of
// SIGINT and SIGQUIT, ignores them, and puts them back.
func duringSystem(t *testing.T, f func()) {
	var started, finish [2]int
	kt.Must(t, syscall.Pipe(started[:]))
	kt.Must(t, syscall.Pipe(finish[:]))
	status := make(chan syscall.WaitStatus)
	output, err := syscall.Dup(1)
	kt.Must(t, err)
	kt.Must(t, unix.Dup2(finish[0], 0))
	kt.Must(t, unix.Dup2(started[1], 1))
	go func() { status <- System("echo; read line") }()
	_, err = os.NewFile(uintptr(started[0]), "started").Read(make([]byte, 1))
	kt.Must(t, errors.Join(err, unix.Dup2(output, 1)))
	f()
	_, err = os.NewFile(uintptr(finish[1]), "finish").WriteString("\n")
	kt.Must(t, err)
	kt.Equal(t, "the shell", kt.Describe(kt.Receive(t, "system", status)), "exit 0")
}

func TestSIGINTKillsAfterSystemHasOverlappedAHold(t *testing.T) {
	if _, err := os.Stat("/bin/sh"); err != nil {
		t.Skip("system needs a shell: ", err)
	}
	for name, overlap := range map[string]func(*testing.T){
		"its end": func(t *testing.T) {
			h := kt.Hold(t, syscall.SIGINT)
			duringSystem(t, func() { kt.Must(t, h.Release()) })
		},
		"its beginning": func(t *testing.T) {
			var h *sigmask.Held
			duringSystem(t, func() { h = kt.Hold(t, syscall.SIGINT) })
			kt.Must(t, h.Release())
		},
		"all of it": func(t *testing.T) {
			duringSystem(t, func() { kt.Must(t, kt.Hold(t, syscall.SIGINT).Release()) })
		},
		"its middle": func(t *testing.T) {
			h := kt.Hold(t, syscall.SIGINT)
			duringSystem(t, func() {})
			kt.Must(t, h.Release())
		},
		"the end of one and the beginning of the next": func(t *testing.T) {
			h := kt.Hold(t, syscall.SIGINT)
			duringSystem(t, func() {
				kt.Must(t, h.Release())
				h = kt.Hold(t, syscall.SIGINT)
			})
			kt.Must(t, h.Release())
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: syscall.SIGINT}.Run(t, func() {
				overlap(t)
				kt.DieOf(t, syscall.SIGINT)
			})
		})
	}
}

// fateOfWorker forks during a hold of sig, and tells what sig then does to the child.
func fateOfWorker(t *testing.T, sig syscall.Signal) string {
	h := kt.Hold(t, sig)
	pid, err := ForkWorker()
	kt.Must(t, err)
	defer time.AfterFunc(kt.Patience, func() { syscall.Kill(pid, syscall.SIGKILL) }).Stop()
	kt.Must(t, syscall.Kill(pid, sig))
	fate := kt.Fate(t, pid, 0)
	kt.Equal(t, "pending in the parent", h.Pending(), sigmask.SigSet{})
	kt.Must(t, h.Release())
	return fate
}

func TestAWorkerThatCForksDiesOfSIGTERM(t *testing.T) {
	kt.Isolate(t, func() { kt.Equal(t, "the worker", fateOfWorker(t, term), "killed by SIGTERM") })
}

func TestAWorkerThatCForksRunsItsHandlerWithTheSender(t *testing.T) {
	want := "exit 42"
	if runtime.GOOS == "openbsd" {
		want = "exit 43" // no sender is named
	}
	kt.Isolate(t, func() {
		kt.Must(t, Handler{Exits: true}.Install(term))
		kt.Equal(t, "the worker", fateOfWorker(t, term), want)
	})
}
