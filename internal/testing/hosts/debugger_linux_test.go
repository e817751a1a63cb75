package hosts

import (
	"fmt"
	"runtime"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// debuggerLimit is the longest that a hold waits for a thread that a debugger has stopped.
const debuggerLimit = 250 * time.Millisecond

// underADebugger runs body in a child whose main thread has taken a held SIGUSR1 from the
// kernel's queue, and is stopped before its handler, as gdb stops one for each signal. That
// thread goes on a moment after body has called resumeSoon.
func underADebugger(t *testing.T, body func(h *sigmask.Held, resumeSoon func())) {
	if kt.Emulator != "" {
		t.Skip("under qemu-user a debugger sees the emulator")
	}
	kt.SkipOnGVisor(t, "shows no masks, so every thread gets the same short wait")
	if kt.IsChild(t) {
		kt.Child{Inherit: kt.BlockAtStart(t, usr1)}.Run(t, func() {
			mainThread.Run(func() { letIn(t, usr1) }) // and no other thread does
			h := kt.Hold(t, usr1)
			fmt.Println("holding")
			fmt.Scanln()
			body(h, func() { fmt.Println("next: resume") })
			fmt.Println("next: end")
			fmt.Scanln()
		})
	}
	runtime.LockOSThread() // a tracer is a thread
	defer runtime.UnlockOSThread()
	cmd := kt.Again(t)
	keepMainThread(cmd)
	p := program.Start(t, cmd)
	p.Expect("holding")
	ptrace := func(request int, sig syscall.Signal) syscall.Errno {
		_, _, errno := unix.Syscall6(unix.SYS_PTRACE, uintptr(request), uintptr(p.PID), 0, uintptr(sig), 0, 0)
		return errno
	}
	if errno := ptrace(unix.PTRACE_SEIZE, 0); errno != 0 {
		t.Skip("cannot trace a child: ", errno)
	}
	p.Send(usr1)
	for {
		status, err := kt.Wait4(p.PID, 0)
		kt.Must(t, err)
		if status.StopSignal() == usr1 {
			break
		}
		kt.Equal(t, "passing on another signal", ptrace(unix.PTRACE_CONT, status.StopSignal()), 0)
	}
	fmt.Fprintln(p.Input)
	resumes := p.Expect("next: ") == "resume"
	time.Sleep(kt.Briefly)           // in which TryWait must not return
	ptrace(unix.PTRACE_DETACH, usr1) // fails if the child has, which its output then shows
	if resumes {
		p.Expect("next: end")
	}
	p.Input.Close()
	kt.Equal(t, "end", p.End(), "exit 0")
}

func TestTryWaitHasASignalThatADebuggerIsPassingOn(t *testing.T) {
	underADebugger(t, func(h *sigmask.Held, resumeSoon func()) {
		resumeSoon()
		start := time.Now()
		if _, ok := h.TryWait(); !ok && time.Since(start) < debuggerLimit {
			t.Fatalf("TryWait gave up after %v", time.Since(start))
		}
	})
}

func TestAThreadThatADebuggerKeepsStoppedStallsOnlyOneCall(t *testing.T) {
	t.Parallel()
	underADebugger(t, func(h *sigmask.Held, _ func()) {
		neverStalls(t, debuggerLimit, func() {
			kt.RaiseHere(t, syscall.SIGURG) // after any signal, Pending looks at the threads again
			kt.Equal(t, "pending", h.Pending(), empty)
		})
	})
}
