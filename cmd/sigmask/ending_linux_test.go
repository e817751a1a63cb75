package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// These keep a process at each stage of its end.

func init() {
	steps["allow a core"] = func() {
		var limit syscall.Rlimit
		program.Must(syscall.Getrlimit(syscall.RLIMIT_CORE, &limit))
		limit.Cur = smallCore
		program.Must(syscall.Setrlimit(syscall.RLIMIT_CORE, &limit))
		setAction(kernel.Default, syscall.SIGQUIT)
	}
	steps["start a namespace"] = func() {
		program.Must(unix.Unshare(unix.CLONE_NEWPID))
		for _, name := range []string{"first", "second"} {
			pid, _ := startChild(false)
			fmt.Println(name, pid)
		}
	}
}

const smallCore = 64 << 10

// startDump returns a subject that waits to open its core file, and what lets it go on.
func startDump(t *testing.T) (_ *program.Process, allow func()) {
	pattern, _ := os.ReadFile("/proc/sys/kernel/core_pattern")
	var limit syscall.Rlimit
	kt.Must(t, syscall.Getrlimit(syscall.RLIMIT_CORE, &limit))
	if len(pattern) < 2 || bytes.ContainsAny(pattern, "|@/") || limit.Max < smallCore {
		t.Skipf("needs core files in the working directory, but their pattern is %q and their limit %d", pattern, limit.Max)
	}
	cmd := command(t, "allow a core")
	cmd.Dir = t.TempDir()
	fd, err := unix.FanotifyInit(unix.FAN_CLASS_CONTENT|unix.FAN_CLOEXEC, unix.O_RDONLY|unix.O_CLOEXEC)
	if err != nil {
		t.Skip("needs fanotify, to hold up the dump: ", err)
	}
	opens := os.NewFile(uintptr(fd), "fanotify")
	t.Cleanup(func() { opens.Close() })
	if err := unix.FanotifyMark(fd, unix.FAN_MARK_ADD, unix.FAN_OPEN_PERM|unix.FAN_EVENT_ON_CHILD, unix.AT_FDCWD, cmd.Dir); err != nil {
		t.Skip("needs fanotify's permission events, to hold up the dump: ", err)
	}
	p := program.Start(t, cmd)
	p.Expect("ready")
	p.Send(syscall.SIGQUIT)
	kt.Eventually(t, "it opens its core file", func() bool {
		n, _ := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}, 0)
		return n == 1
	})
	var event unix.FanotifyEventMetadata
	kt.Must(t, binary.Read(opens, binary.NativeEndian, &event))
	t.Cleanup(func() { unix.Close(int(event.Fd)) })
	return p, func() {
		kt.Must(t, binary.Write(opens, binary.NativeEndian, unix.FanotifyResponse{Fd: event.Fd, Response: unix.FAN_ALLOW}))
	}
}

func TestDumpingCore(t *testing.T) {
	p, allow := startDump(t)
	for _, sig := range []syscall.Signal{term, syscall.SIGSTOP, syscall.SIGHUP} {
		says(t, p.PID, sig, "would do nothing: the process is dumping core")
		p.Send(sig)
		isPending(t, p.PID, sig, false)
	}
	allow()
	dies(t, p, syscall.SIGQUIT)

	p, _ = startDump(t)
	says(t, p.PID, kill, "would end the process, which is dumping core, and cut the dump short")
	p.Send(kill)
	dies(t, p, kill)
}

// seize makes this process the tracer of thread id, by a thread that is not the main one.
func seize(t *testing.T, id int, options uintptr) kt.ParkedThread {
	tracer := kt.NewThread()
	t.Cleanup(func() { close(tracer) })
	var errno syscall.Errno
	onMain := false
	tracer.Run(func() {
		if onMain = kt.ThreadID() == os.Getpid(); !onMain {
			_, _, errno = unix.Syscall6(unix.SYS_PTRACE, unix.PTRACE_SEIZE, uintptr(id), 0, options, 0, 0)
		}
	})
	if onMain {
		return seize(t, id, options)
	} else if errno != 0 {
		t.Skip("needs the right to trace a descendant: ", errno)
	}
	return tracer
}

func TestAZombieThatItsTracerHasNotWaitedFor(t *testing.T) {
	for _, traced := range []string{"the main thread", "another thread"} {
		kt.Run(t, traced, func(t *testing.T) {
			parent := program.Start(t, command(t, "start a child"))
			pid := parent.Number("child ")
			id := pid
			if traced == "another thread" {
				id = otherThread(t, pid)
			}
			seize(t, id, 0)
			kt.Must(t, syscall.Kill(pid, kill))
			comesToSay(t, pid, kill, "zombie")
			says(t, pid, kill, "would do nothing: the process is a zombie", fmt.Sprintf("its tracer, process %d, waits for it", os.Getpid()))
			kt.Must(t, syscall.Kill(pid, kill))
			tell(parent, "try to reap")
			parent.Expect("reaped 0")

			kt.Equal(t, "fate", kt.Fate(t, id, unix.WALL), "killed by SIGKILL")
			says(t, pid, kill, "would do nothing: the process is a zombie", fmt.Sprintf("its parent, process %d,", parent.PID))
			tell(parent, "reap")
			parent.Expect("killed by SIGKILL")
		})
	}
}

func TestStoppedAtItsExit(t *testing.T) {
	var name unix.Utsname
	var major int
	kt.Must(t, unix.Uname(&name))
	if fmt.Sscanf(unix.ByteSliceToString(name.Release[:]), "%d", &major); major < 6 {
		t.Skip("an older Linux does not show this stop, and lets SIGKILL end it")
	}
	for end, cause := range map[string]func(*program.Process){
		"exit 0":            func(p *program.Process) { p.Input.Close() },
		"killed by SIGKILL": func(p *program.Process) { p.Send(kill) },
	} {
		kt.Run(t, end, func(t *testing.T) {
			p := start(t)
			tracer := seize(t, p.PID, unix.PTRACE_O_TRACEEXIT)
			cause(p)
			status, err := kt.Wait4(p.PID, 0)
			kt.Must(t, err)
			kt.Equal(t, "event", status.TrapCause(), unix.PTRACE_EVENT_EXIT)
			kt.Eventually(t, "the other threads have ended", func() bool {
				threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", p.PID))
				return len(threads) == 1
			})
			for _, sig := range []syscall.Signal{term, syscall.SIGCONT, kill} {
				says(t, p.PID, sig, fmt.Sprintf("would do nothing: the process is stopped at its exit, until its tracer, process %d, resumes it", os.Getpid()))
				p.Send(sig)
			}
			// This fails for a thread that has left its stop, or that a SIGKILL is waking.
			tracer.Run(func() { err = unix.PtraceCont(p.PID, 0) })
			kt.Must(t, err)
			kt.Equal(t, "end", p.End(), end)
		})
	}
}

func TestPID1WaitsForTheOthers(t *testing.T) {
	needRoot(t)
	startAsPID1(t) // skips where even root may not have a namespace
	parent := program.Start(t, command(t, "start a namespace"))
	first, second := parent.Number("first "), parent.Number("second ")
	kt.Must(t, syscall.Kill(first, kill))
	why := fmt.Sprintf("would do nothing: the process is exiting already, and as pid 1 it waits until the others of its namespace have gone, such as process %d.", second)
	comesToSay(t, first, kill, why)
	kt.Must(t, syscall.Kill(first, kill))
	comesToSay(t, second, kill, fmt.Sprintf("stays until its parent, process %d,", parent.PID))
	comesToSay(t, first, kill, why)
	tell(parent, "reap")
	parent.Expect("done")
	comesToSay(t, first, kill, "zombie")
}

// The last close of a pipe's end needs its lock, which a splice keeps while it waits for input.
func TestExiting(t *testing.T) {
	for name, run := range map[string]func(*testing.T, *exec.Cmd) *program.Process{"any process": program.Start, "pid 1": program.StartAsPID1} {
		kt.Run(t, name, func(t *testing.T) {
			cmd := command(t)
			var pipe [2]int
			kt.Must(t, unix.Pipe2(pipe[:], unix.O_CLOEXEC))
			defer unix.Close(pipe[1])
			input := os.NewFile(uintptr(pipe[0]), "input")
			cmd.Stdin = input
			p := run(t, cmd)
			input.Close()
			p.Expect("ready")
			kt.Eventually(t, "it waits for input", func() bool { return inCall(p.PID, unix.SYS_READ) })
			unlock := lockPipe(t, pipe[1])

			p.Send(kill)
			kt.Eventually(t, "it is stuck or has ended", func() bool {
				stdout, _, _ := ask(strconv.Itoa(p.PID))
				if strings.Contains(stdout, "zombie") {
					t.Skip("this kernel's splice does not hold up the close of a pipe")
				}
				return strings.Contains(stdout, "the process is exiting already, and the kernel has not finished with it. Thread ")
			})
			p.Send(kill)
			says(t, p.PID, kill, "would do nothing: the process is exiting already, and the kernel has not finished")
			unlock()
			dies(t, p, kill)
		})
	}
}

func lockPipe(t *testing.T, pipe int) (unlock func()) {
	sockets, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	kt.Must(t, err)
	unlock = sync.OnceFunc(func() { unix.Close(sockets[1]) })
	t.Cleanup(unlock)
	thread := make(chan int)
	go func() {
		defer unix.Close(sockets[0])
		sigmask.Do(sigmask.Full(), func() error { // A handler would let go of the lock.
			thread <- kt.ThreadID()
			_, err := unix.Splice(sockets[0], nil, pipe, nil, 1, 0)
			return err
		})
	}()
	id := <-thread
	kt.Eventually(t, "the splice waits", func() bool { return inCall(id, unix.SYS_SPLICE) })
	return unlock
}

// inCall reports whether a thread sleeps in that system call.
func inCall(id, number int) bool {
	call, _ := os.ReadFile(fmt.Sprintf("/proc/%d/syscall", id))
	return strings.HasPrefix(string(call), strconv.Itoa(number)+" ")
}
