//go:build linux || freebsd || openbsd || darwin

package sigmask_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const (
	hup, term, usr1, usr2 = syscall.SIGHUP, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2

	linux, freebsd = runtime.GOOS == "linux", runtime.GOOS == "freebsd"
	openbsd, macOS = runtime.GOOS == "openbsd", runtime.GOOS == "darwin"
)

var (
	of    = sigmask.Of
	empty sigmask.SigSet
)

// TestMain lets the test binary stand in for the other programs that tests need.
func TestMain(m *testing.M) {
	role := ""
	if len(os.Args) > 1 {
		role = os.Args[1]
	}
	switch role {
	case "idle": // says what it began with, and runs until its input ends
		thread, _ := sigmask.Pin()
		mask, _ := thread.Mask()
		fmt.Printf("%v/%v\n", mask, ignoredAtStart())
		io.Copy(io.Discard, os.Stdin)
	case "exit7":
		os.Exit(7)
	case "kill-release-exit":
		killReleaseExit()
	case "foreground", "foreground-in-do":
		takeTerminal(role == "foreground-in-do")
	default:
		m.Run()
	}
}

func ignoredAtStart() (set sigmask.SigSet) {
	for _, sig := range []os.Signal{hup, syscall.SIGINT} {
		if signal.Ignored(sig) {
			set.Add(sig)
		}
	}
	return set
}

// An idler is a child in the role "idle". The Go runtime unblocks some signals
// at start-up and catches most, so it can tell only of the others.
type idler struct {
	*exec.Cmd
	input         io.Closer
	mask, ignored sigmask.SigSet
}

func startIdler(t *testing.T, start func(*exec.Cmd) error) *idler {
	t.Helper()
	c := &idler{Cmd: kt.Self(t, "idle")}
	var err error
	c.input, err = c.StdinPipe()
	kt.Must(t, err)
	output, err := c.StdoutPipe()
	kt.Must(t, err)
	kt.Must(t, start(c.Cmd))
	line, err := bufio.NewReader(output).ReadString('\n')
	kt.Must(t, err)
	mask, ignored, _ := strings.Cut(line, "/")
	kt.Must(t, errors.Join(c.mask.UnmarshalText([]byte(mask)), c.ignored.UnmarshalText([]byte(ignored))))
	if kt.HasView {
		kt.Eventually(t, "the kernel shows the mask that the child reported", func() bool {
			for _, thread := range kt.ViewOf(t, c.Process.Pid).Threads {
				if thread.Blocked == c.mask {
					return true
				}
			}
			return false
		})
	}
	return c
}

func (c *idler) stop() {
	c.input.Close()
	c.Wait()
}

// childState returns what a child begins with when start starts it.
func childState(t *testing.T, start func(*exec.Cmd) error) (mask, ignored sigmask.SigSet) {
	t.Helper()
	c := startIdler(t, start)
	c.stop()
	return c.mask, c.ignored
}

func pin(t *testing.T, block ...os.Signal) *sigmask.Thread {
	t.Helper()
	thread, err := sigmask.Pin()
	kt.Must(t, err)
	_, err = thread.Block(of(block...))
	kt.Must(t, err)
	return thread
}

// blockAtStart is a [kt.Child.Inherit] that leaves signals blocked.
func blockAtStart(t *testing.T, sigs ...os.Signal) func() { return func() { pin(t, sigs...) } }

func notify(sigs ...os.Signal) chan os.Signal {
	c := make(chan os.Signal, 16)
	signal.Notify(c, sigs...)
	return c
}

// notified returns how many signals c has had. signal.Stop waits until os/signal
// has passed on all that its handler has seen.
func notified(c chan os.Signal) (n int) {
	signal.Stop(notify(syscall.SIGXCPU))
	for ; len(c) > 0; n++ {
		<-c
	}
	return n
}

// realtime returns SIGRTMIN+n, or skips the test.
func realtime(t *testing.T, n int) syscall.Signal {
	t.Helper()
	sig, err := sigmask.Realtime(n)
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(runtime.GOOS + " has no realtime signals")
	}
	kt.Must(t, err)
	return sig
}

// usable returns the signals of set that work here: qemu-user has too few host
// signals to stand for those from 63 up.
func usable(set sigmask.SigSet) sigmask.SigSet {
	for sig := range set.All() {
		if kt.Emulator != "" && sig >= 63 {
			set.Remove(sig)
		}
	}
	return set
}

func unblockable() sigmask.SigSet { return of(unix.SIGKILL, unix.SIGSTOP) }
