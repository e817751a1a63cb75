package main

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func init() {
	var fd uintptr
	steps["signalfd"] = func() {
		set := kernel.ToSigset(signals.One(usr1))
		fd, _, _ = unix.Syscall6(unix.SYS_SIGNALFD4, ^uintptr(0), uintptr(unsafe.Pointer(&set)), unsafe.Sizeof(set), 0, 0, 0)
	}
	steps["read signalfd"] = func() {
		_, err := os.NewFile(fd, "signalfd").Read(make([]byte, 128))
		program.Must(err)
	}
	steps["end main thread"] = func() {
		go serve()
		unix.Syscall(unix.SYS_EXIT, 0, 0, 0)
	}
	steps["rename"] = func() { program.Must(os.WriteFile("/proc/self/comm", []byte("\x1b) Z\nPid:\t1"), 0)) }
	steps["trace and resume"] = func() {
		mask(kernel.Block) // for all the child's threads but the main one, which alone is traced
		pid, awaitReady := startChild(true, "unblock")
		program.Must(unix.PtraceCont(pid, 0))
		awaitReady()
		fmt.Println("child", pid)
	}
	steps["mount proc"] = func() { mountProc("") }
	steps["mount hidepid"] = func() { mountProc("hidepid=2") }
	steps["ask about pid 1"] = func() {
		for _, sig := range []syscall.Signal{term, kill, syscall.SIGSTOP} {
			run([]string{"-s", sigmask.Name(sig), "1"}, os.Stdout, os.Stdout)
			program.Must(syscall.Kill(os.Getpid(), sig))
		}
	}
	// The caller of vfork sleeps until the child ends, which it does with its input.
	steps["vfork"] = func() {
		flags, stack := uintptr(unix.CLONE_VFORK), uintptr(0)
		if runtime.GOARCH == "s390x" {
			flags, stack = stack, flags
		}
		if pid, _, _ := syscall.RawSyscall(unix.SYS_CLONE, flags, stack, 0); pid == 0 {
			syscall.RawSyscall(unix.SYS_READ, 0, uintptr(unsafe.Pointer(&flags)), 1)
			syscall.RawSyscall(unix.SYS_EXIT, 0, 0, 0)
		}
	}
}

func mountProc(options string) {
	if err := unix.Mount("proc", "/proc", "proc", 0, options); err != nil {
		fmt.Println("cannot mount:", err)
		serve()
	}
}

// startAsPID1 gives the subject a mount namespace too.
func startAsPID1(t *testing.T, steps ...string) *program.Process {
	t.Helper()
	cmd := command(t, steps...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Unshareflags: syscall.CLONE_NEWNS}
	p := program.StartAsPID1(t, cmd)
	if p.Expect("ready"); strings.Contains(p.Printed(), "cannot mount") {
		t.Skip("needs a procfs of its own: ", p.Printed())
	}
	return p
}

func TestSignalfd(t *testing.T) {
	p := start(t, "block", "signalfd")
	says(t, p.PID, usr1, "would go to a signalfd")
	p.Send(usr1)
	says(t, p.PID, usr1, "is pending already", "has not read its signalfd")
	tell(p, "read signalfd")
	p.Expect("done")
	isPending(t, p.PID, usr1, false)
	survives(t, p)

	p = start(t, "signalfd") // which is no use unless the signal is blocked
	says(t, p.PID, usr1, "would end the process")
	p.Send(usr1)
	dies(t, p, usr1)
}

func TestSigwaitForAnotherSignal(t *testing.T) {
	p := start(t, "block", "sigwait")
	comesToSay(t, p.PID, usr1, "which is in sigwait")
	says(t, p.PID, usr2, "would end the process")
	p.Send(usr2)
	dies(t, p, usr2)
}

func TestAProcessWhoseMainThreadHasEndedIsNoZombie(t *testing.T) {
	p := start(t, "block", "signalfd", "unblock", "end main thread")
	kt.Eventually(t, "procfs shows a zombie", func() bool {
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.PID))
		kt.Must(t, err)
		return strings.Contains(string(status), "\nState:\tZ")
	})
	says(t, p.PID, usr1, "would go to a signalfd")
	p.Send(usr1)
	tell(p, "read signalfd")
	p.Expect("done")
	says(t, p.PID, term, "would end the process")
	p.Send(term)
	dies(t, p, term)
}

func TestTraced(t *testing.T) {
	tracer := program.Start(t, command(t, "trace and resume"))
	pid := tracer.Number("child ")
	says(t, pid, usr1, fmt.Sprintf("would go to the tracer, process %d, which decides", tracer.PID))
	kt.Must(t, syscall.Kill(pid, usr1))
	tell(tracer, "reap")
	tracer.Expect("stopped by SIGUSR1")
}

func TestPID1FromOutside(t *testing.T) {
	p := startAsPID1(t, "catch")
	says(t, p.PID, term, "would do nothing: the process is pid 1 of its namespace")
	p.Send(term)
	says(t, p.PID, syscall.SIGHUP, "is caught")
	p.Send(syscall.SIGHUP)
	p.Expect("took SIGHUP")
	says(t, p.PID, syscall.SIGSTOP, "would stop the process")
	stop(t, p, syscall.SIGSTOP)
	says(t, p.PID, kill, "would end the process")
	p.Send(kill)
	dies(t, p, kill)
}

// This is how tini and dumb-init take their signals.
func TestPID1InSigwait(t *testing.T) {
	p := startAsPID1(t, "block", "sigwait")
	comesToSay(t, p.PID, usr1, "which is in sigwait, so the program decides")
	p.Send(usr1)
	p.Expect("took SIGUSR1")
}

// Linux 6.1 ends such a process, and 7.3 does not.
func TestPID1WhoseMainThreadAloneBlocks(t *testing.T) {
	p := startAsPID1(t, "block here")
	says(t, p.PID, usr1, "may end the process")
	p.Send(usr1)
	p.Input.Close()
	if end := p.End(); end != "exit 0" {
		kt.Equal(t, "end", end, "killed by SIGUSR1")
	}
}

func TestPID1FromInside(t *testing.T) {
	p := startAsPID1(t, "mount proc", "ask about pid 1")
	const why = " would do nothing: the process is pid 1"
	contains(t, p.Printed(), "SIGTERM"+why, "SIGKILL"+why, "SIGSTOP"+why)
	survives(t, p)
}

func TestUninterruptibleSleep(t *testing.T) {
	p := start(t)
	tell(p, "vfork")
	comesToSay(t, p.PID, kill, fmt.Sprintf("Thread %d is in an uninterruptible sleep", p.PID))
	says(t, p.PID, kill, "would end the process")
	p.Send(kill)
	p.Input.Close()
	dies(t, p, kill)
}

func TestANameCannotPoseAsStateOrReachTheTerminal(t *testing.T) {
	p := start(t, "rename")
	says(t, p.PID, term, "would end the process", fmt.Sprintf(`process %d "\x1b) Z`, p.PID))
}

func TestProcfsOfAnotherNamespaceIsRefused(t *testing.T) {
	p := startAsPID1(t, "ask about pid 1")
	contains(t, p.Printed(), "sigmask: pid 1: ", "another PID namespace")
}

func TestHidepid(t *testing.T) {
	needRoot(t)
	p := startAsPID1(t, "mount hidepid", "ask as nobody")
	contains(t, p.Printed(), "hidepid", "status 1")
}
