//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

import (
	"fmt"
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func observe(t *testing.T, sig syscall.Signal) *sigmask.Observer {
	o, err := sigmask.Observe(sigmask.Of(sig))
	kt.Must(t, err)
	return o
}

func noted(t *testing.T, o *sigmask.Observer, want syscall.Signal) {
	t.Helper()
	info, _ := o.Next()
	kt.Equal(t, "the note", info.Signal, want)
}

func TestAnObservedSignalRunsACHandlerAsItWouldHaveRun(t *testing.T) {
	// run tells what the handler saw.
	run := func(t *testing.T) string {
		before := Calls(usr1)
		kt.RaiseHere(t, usr1)
		var mask sigmask.SigSet
		for sig := range sigmask.Safe().All() {
			if HandlerBlocked(sig) {
				kt.Must(t, mask.Add(sig))
			}
		}
		return fmt.Sprintf("%d calls, with %v blocked, from %d", Calls(usr1)-before, mask, HandlerSender())
	}
	for name, handler := range map[string]Handler{
		"no mask": {}, "a mask": {AlsoBlocking: syscall.SIGWINCH}, "SA_NODEFER": {NoDefer: true},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				kt.Pin(t, syscall.SIGHUP)
				kt.Must(t, handler.Install(usr1))
				want := run(t)
				o := observe(t, usr1)
				kt.Equal(t, "observed", run(t), want)
				kt.Equal(t, "with a note unread", run(t), want)
				noted(t, o, usr1)
				kt.Must(t, kt.Hold(t, usr1).Release())
				kt.Equal(t, "after a hold", run(t), want)
				noted(t, o, usr1)
				kt.Equal(t, "the thread's mask", kt.OwnMask(t), sigmask.Of(syscall.SIGHUP))
			})
		})
	}
}

func TestAnObservedSignalInterruptsAReadUnlessItsHandlerRestarts(t *testing.T) {
	for want, handler := range map[error]Handler{syscall.EINTR: {}, nil: {Restarts: true}} {
		kt.Run(t, fmt.Sprint("SA_RESTART is ", handler.Restarts), func(t *testing.T) {
			kt.Isolate(t, func() {
				runtime.LockOSThread()
				var pipe [2]int
				kt.Must(t, syscall.Pipe(pipe[:]))
				kt.Must(t, handler.Install(usr1))
				o, id := observe(t, usr1), kt.ThreadID()
				go func() {
					for calls := range 20 { // the first may come before the read
						kt.Eventually(t, "the thread sleeps", func() bool { return kt.Sleeping(t, id) })
						kt.SignalThread(t, id, usr1)
						kt.Eventually(t, "the handler has run", func() bool { return Calls(usr1) > calls })
					}
					os.NewFile(uintptr(pipe[1]), "pipe").Close()
				}()
				_, err := syscall.Read(pipe[0], make([]byte, 1))
				kt.Equal(t, "the read", err, want)
				noted(t, o, usr1)
			})
		})
	}
}

func TestAnObservedHandlerForOneSignalRunsOnce(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("macOS does not report SA_RESETHAND")
	}
	for name, then := range map[string]func(*testing.T, *sigmask.Observer){
		"while observed": func(*testing.T, *sigmask.Observer) {},
		"after a hold":   func(t *testing.T, _ *sigmask.Observer) { kt.Must(t, kt.Hold(t, usr1).Release()) },
		"after Stop": func(t *testing.T, o *sigmask.Observer) {
			kt.Must(t, o.Stop())
			kt.Equal(t, "the action", kernel.Handler(usr1), kernel.Default)
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: usr1}.Run(t, func() {
				kt.Must(t, Handler{Once: true}.Install(usr1))
				o := observe(t, usr1)
				kt.RaiseHere(t, usr1)
				kt.Equal(t, "calls", Calls(usr1), 1)
				noted(t, o, usr1)
				then(t, o)
				kt.DieOf(t, usr1)
			})
		})
	}
}
