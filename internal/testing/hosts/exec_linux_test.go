package hosts

import (
	"context"
	"os/exec"
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// A thread changes its mask once execve has been called. If that let the signal in, the
// thread would end before it had sent it again. The new program dies of it as it starts.
func TestAThreadThatOpensItsMaskDuringExecTakesNoSignalWithIt(t *testing.T) {
	for name, use := range map[string]func(thread *sigmask.Thread, untilExecve func()){
		"the end of Do": func(_ *sigmask.Thread, untilExecve func()) {
			sigmask.Do(sigmask.Safe(), func() error { untilExecve(); return nil })
		},
		"Unblock": func(thread *sigmask.Thread, untilExecve func()) {
			thread.Block(of(term))
			untilExecve()
			thread.Unblock(of(term))
		},
		"SetMask": func(thread *sigmask.Thread, untilExecve func()) {
			untilExecve()
			thread.SetMask(empty)
		},
		"Suspend": func(thread *sigmask.Thread, untilExecve func()) {
			untilExecve()
			thread.Suspend(context.Background(), empty)
		},
		"Suspend in a loop": func(thread *sigmask.Thread, untilExecve func()) {
			go untilExecve()
			for thread.Suspend(context.Background(), empty) == nil {
			}
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: term}.Run(t, func() {
				if kt.Generation() > 0 {
					t.Fatal("the new program has had no SIGTERM")
				}
				runtime.LockOSThread()
				h := kt.Hold(t, term)
				kt.RaiseHere(t, term)
				kt.AwaitPending(t, h, term)

				var inExecve, goesOn atomic.Bool
				ready := make(chan bool)
				other, id := kt.NewThread(), 0
				other <- func() {
					id = kt.ThreadID()
					kt.Intercept(t, unix.SYS_RT_SIGQUEUEINFO, func() {
						if inExecve.Load() {
							select {}
						}
					})
					use(kt.Pin(t), func() {
						close(ready)
						for !inExecve.Load() { // and not asleep
						}
						goesOn.Store(true)
					})
				}
				kt.Receive(t, "the other thread", ready)
				kt.Intercept(t, unix.SYS_EXECVE, func() {
					inExecve.Store(true)
					kt.Eventually(t, "the other thread has got as far as it can", func() bool { return goesOn.Load() && kt.Sleeping(t, id) })
				})
				thread.Spare(16) // the runtime can start none during an exec
				kt.ReadyToDie()
				kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(term)})
			})
		})
	}
}

// Linux keeps Pdeathsig for each thread, a new thread has none, and exec leaves only its caller.
func TestExecKeepsTheProcesssOwnPdeathsigOnlyFromTheMainThread(t *testing.T) {
	for name, c := range map[string]struct {
		on   func(func())
		want syscall.Signal
	}{"the main thread": {mainThread.Run, syscall.SIGKILL}, "another": {kt.Elsewhere, 0}} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{Setup: func(cmd *exec.Cmd) {
				keepMainThread(cmd)
				cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL
			}}.Run(t, func() {
				var sig int32
				mainThread.Run(func() {
					_, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_GET_PDEATHSIG, uintptr(unsafe.Pointer(&sig)), 0)
					kt.Equal(t, "prctl", errno, 0)
				})
				if kt.Generation() == 0 {
					kt.Equal(t, "Pdeathsig at first", syscall.Signal(sig), syscall.SIGKILL)
					c.on(func() { kt.Upgrade(t, sigmask.ExecAttr{}) })
				}
				kt.Equal(t, "Pdeathsig in the new program", syscall.Signal(sig), c.want)
			})
		})
	}
}

func TestExecKillsTheChildrenThatStartGavePdeathsig(t *testing.T) {
	kt.Isolate(t, func() {
		if kt.Generation() == 0 {
			cmd := kt.Self(t, "sleep")
			cmd.SysProcAttr = kt.DieWithParent(t)
			kt.Must(t, sigmask.Start(cmd, sigmask.Child{}))
			kt.Upgrade(t, sigmask.ExecAttr{})
		}
		kt.Equal(t, "the child", kt.Fate(t, -1, 0), "killed by SIGKILL")
	})
}
