package hold_test

import (
	"os"
	"os/exec"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/masks"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// The runtime has decided on a new thread, but the clone is late, so no list has it. It would
// begin with the signal unblocked, and take it.
func TestAnExecWaitsForAThreadThatIsAboutToStart(t *testing.T) {
	kt.NeedView(t)
	kt.Child{Setup: func(cmd *exec.Cmd) { delayAClone(t, cmd) }}.Run(t, func() {
		kt.Hold(t, syscall.SIGUSR2)
		runtime.GOMAXPROCS(16) // each late thread keeps a P

		// These keep their threads until the clone is late, so that the exec needs no new one.
		var locked, free sync.WaitGroup
		afterTheStall := func() {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			locked.Done()
			firstReady(parent)
		}
		locked.Add(31)
		for range 30 {
			free.Go(afterTheStall)
		}
		result := make(chan error)
		go func() {
			afterTheStall()
			free.Wait()
			start := time.Now()
			result <- hold.Exec(dispatch.Exec{Pass: usr2, Call: func() error {
				if news() != stalled+resumed && time.Since(start) < masks.ExecPatience {
					t.Error("the exec has not waited")
				}
				return syscall.ENOEXEC
			}})
		}()
		locked.Wait()

		// Only a thread that is not locked makes a clone itself, so this one is never stalled.
		runtime.LockOSThread()
		thread.Spare(8) // no clone can end until the parent has the listener
		listener := kt.ListenEverywhere(t, unix.SYS_CLONE, unix.SYS_CLONE3)
		kt.Must(t, unix.Sendmsg(parent, []byte{0}, unix.UnixRights(int(listener)), nil, 0))
		for news() == "" { // use up the idle threads
			kt.NewThread().Run(func() {})
		}
		kt.Fails(t, kt.Receive(t, "the exec's result", result), syscall.ENOEXEC)
	})
}

// The child's socket to its parent, and what that says there of the first clone.
const (
	parent           = 3
	stalled, resumed = "s", "r"
)

// news returns all that the parent has said so far.
func news() string {
	var text [2]byte
	n, _, _ := unix.Recvfrom(parent, text[:], unix.MSG_PEEK|unix.MSG_DONTWAIT)
	return string(text[:max(n, 0)])
}

// delayAClone serves the listener that the child sends, and makes its first call late. A
// goroutine of the child could not, as it may need the new thread to run.
func delayAClone(t *testing.T, cmd *exec.Cmd) {
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	kt.Must(t, err)
	child, theirs := ends[0], os.NewFile(uintptr(ends[1]), "socket")
	cmd.ExtraFiles = []*os.File{theirs}
	var serving sync.WaitGroup
	t.Cleanup(func() {
		theirs.Close()
		serving.Wait()
		unix.Close(child)
	})
	serving.Go(func() {
		listener, ok := receiveDescriptor(child)
		if !ok {
			return // the child has skipped the test, or failed it
		}
		defer unix.Close(listener)
		delay := sync.OnceFunc(func() {
			unix.Write(child, []byte(stalled))
			time.Sleep(400 * time.Millisecond) // enough for an exec that does not wait
			unix.Write(child, []byte(resumed))
		})
		for firstReady(child, listener) == listener {
			kt.Listener(listener).Serve(func(uint32) { delay() })
		}
	})
}

func receiveDescriptor(socket int) (fd int, ok bool) {
	control := make([]byte, unix.CmsgSpace(4))
	_, n, _, _, _ := unix.Recvmsg(socket, make([]byte, 1), control, unix.MSG_CMSG_CLOEXEC)
	if messages, _ := unix.ParseSocketControlMessage(control[:n]); len(messages) == 1 {
		if fds, _ := unix.ParseUnixRights(&messages[0]); len(fds) == 1 {
			return fds[0], true
		}
	}
	return 0, false
}

// firstReady sleeps until some of fds have an event. It returns the first that can be read, or -1.
func firstReady(fds ...int) int {
	var polls []unix.PollFd
	for _, fd := range fds {
		polls = append(polls, unix.PollFd{Fd: int32(fd), Events: unix.POLLIN})
	}
	for err := error(unix.EINTR); err == unix.EINTR; {
		_, err = unix.Poll(polls, -1)
	}
	for _, p := range polls {
		if p.Revents&unix.POLLIN != 0 {
			return int(p.Fd)
		}
	}
	return -1
}
