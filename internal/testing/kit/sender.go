//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
)

// An isolated child gets its signals from outside by asking its parent: a line
// on its output, answered on its input.

const requestPrefix = "@request "

var replies = bufio.NewScanner(os.Stdin)

func request(verb string, sig syscall.Signal, n int) {
	fmt.Fprintf(os.Stderr, "%s%s %d %d\n", requestPrefix, verb, sig, n)
}

func await(t testing.TB, reply string) {
	t.Helper()
	for replies.Scan() {
		if replies.Text() == reply {
			return
		} else if replies.Text() == "done" {
			break
		}
	}
	t.Fatalf("the parent never said %q", reply)
}

// Send has the parent send sig with kill, n times, and waits until it has.
func Send(t testing.TB, sig syscall.Signal, n int) {
	t.Helper()
	request("kill", sig, n)
	AwaitSender(t)
}

// StartQueueing has the parent queue sig with the values 0 to n-1. It tries
// again whenever the kernel's queue is full.
func StartQueueing(sig syscall.Signal, n int) { request("queue", sig, n) }

// AwaitFull waits until the parent has had EAGAIN.
func AwaitFull(t testing.TB) { t.Helper(); await(t, "full") }

// AwaitSender waits until the parent has done what it was asked.
func AwaitSender(t testing.TB) { t.Helper(); await(t, "done") }

// ExpectStop has the parent wait until sig stops this process, and continue it.
func ExpectStop(sig syscall.Signal) { request("continue", sig, 0) }

// StopAndContinue has the parent stop this process and continue it.
func StopAndContinue(t testing.TB) {
	t.Helper()
	request("stop", syscall.SIGSTOP, 0)
	AwaitSender(t)
}

func perform(pid int, request string, replies io.Writer) (err error) {
	var verb string
	var sig syscall.Signal
	var n int
	if _, err := fmt.Sscanf(request, "%s %d %d", &verb, &sig, &n); err != nil {
		return err
	}
	switch verb {
	case "kill":
		for i := 0; i < n && err == nil; i++ {
			err = syscall.Kill(pid, sig)
		}
	case "queue":
		err = queue(pid, sig, n, replies)
	case "stop":
		err = errors.Join(syscall.Kill(pid, sig), continueAfter(pid, sig))
	case "continue":
		err = continueAfter(pid, sig)
	}
	fmt.Fprintln(replies, "done")
	if errors.Is(err, syscall.ESRCH) {
		return nil // how the child ended is judged later
	}
	return err
}

func queue(pid int, sig syscall.Signal, n int, replies io.Writer) error {
	told := false
	for value := 0; value < n; {
		switch err := sigmask.Queue(pid, sig, value); {
		case err == nil:
			value++
		case !errors.Is(err, syscall.EAGAIN):
			return err
		case !told:
			fmt.Fprintln(replies, "full")
			told = true
		default:
			time.Sleep(10 * time.Microsecond) // leave the processor to the reader
		}
	}
	return nil
}

func continueAfter(pid int, sig syscall.Signal) error {
	status, err := Wait4(pid, syscall.WUNTRACED)
	// The BSDs' WaitStatus.Stopped denies a stop by SIGSTOP.
	if err == nil && (status&0x7f != 0x7f || syscall.Signal(status>>8&0xff) != sig) {
		err = fmt.Errorf("wait status %#x is not a stop by %v", status, sig)
	}
	return errors.Join(err, syscall.Kill(pid, syscall.SIGCONT))
}
