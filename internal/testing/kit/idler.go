//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
)

// An Idler is a child in the role "idle". The Go runtime unblocks some signals
// at start-up and catches most, so it can tell only of the others.
type Idler struct {
	*exec.Cmd
	input         io.Closer
	Mask, Ignored sigmask.SigSet
}

// StartIdler starts an idler by calling start, and waits for its report.
func StartIdler(t *testing.T, start func(*exec.Cmd) error) *Idler {
	t.Helper()
	c := &Idler{Cmd: Self(t, "idle")}
	var err error
	c.input, err = c.StdinPipe()
	Must(t, err)
	output, err := c.StdoutPipe()
	Must(t, err)
	Must(t, start(c.Cmd))
	line, err := bufio.NewReader(output).ReadString('\n')
	Must(t, err)
	mask, ignored, _ := strings.Cut(line, "/")
	Must(t, errors.Join(c.Mask.UnmarshalText([]byte(mask)), c.Ignored.UnmarshalText([]byte(ignored))))
	if HasView {
		Eventually(t, "the kernel shows the mask that the child reported", func() bool {
			for _, thread := range ViewOf(t, c.Process.Pid).Threads {
				if thread.Blocked == c.Mask {
					return true
				}
			}
			return false
		})
	}
	return c
}

// Stop ends the idler.
func (c *Idler) Stop() {
	c.input.Close()
	c.Wait()
}

// ChildState returns what a child begins with when start starts it.
func ChildState(t *testing.T, start func(*exec.Cmd) error) (mask, ignored sigmask.SigSet) {
	t.Helper()
	c := StartIdler(t, start)
	c.Stop()
	return c.Mask, c.Ignored
}

// idle says what the process began with, and runs until its input ends.
func idle() {
	thread, _ := sigmask.Pin()
	mask, _ := thread.Mask()
	fmt.Printf("%v/%v\n", mask, ignoredAtStart())
	io.Copy(io.Discard, os.Stdin)
}

func ignoredAtStart() (set sigmask.SigSet) {
	for _, sig := range []os.Signal{syscall.SIGHUP, syscall.SIGINT} {
		if signal.Ignored(sig) {
			set.Add(sig)
		}
	}
	return set
}
