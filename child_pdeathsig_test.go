//go:build linux || freebsd

package sigmask_test

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestPdeathsigFiresWithTheProcessNotTheThread(t *testing.T) {
	const lifeline, keepAlive = 3, 4
	if kt.IsChild(t) {
		var c *idler
		// Several, since the main thread would not end with its goroutine.
		for range 3 {
			var thread *sigmask.Thread
			kt.Elsewhere(func() {
				thread = pin(t)
				c = startIdler(t, func(cmd *exec.Cmd) error {
					cmd.ExtraFiles = []*os.File{os.NewFile(lifeline, "lifeline")}
					cmd.Stdin = os.NewFile(keepAlive, "keep-alive")
					t.Cleanup(func() { cmd.Process.Kill() }) // also keeps the files open
					cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
					return sigmask.Start(cmd, sigmask.Child{})
				})
			})
			kt.Eventually(t, "the thread has ended", func() bool { return thread.Kill(syscall.Signal(0)) != nil })
			ended := make(chan error, 1)
			go func(c *idler) { ended <- c.Wait() }(c)
			select {
			case err := <-ended:
				t.Fatal("the child ended with the thread:", err)
			case <-kt.Within(t, kt.Briefly).Done():
			}
		}
		os.Exit(0)
	}

	// The grandchildren keep one pipe open, and would read the other for ever.
	lifelineR, lifelineW, err := os.Pipe()
	kt.Must(t, err)
	keepR, keepW, err := os.Pipe()
	kt.Must(t, err)
	defer keepW.Close()
	cmd := kt.Again(t)
	cmd.ExtraFiles = []*os.File{lifelineW, keepR}
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, output)
	}
	lifelineW.Close()
	closed := make(chan error)
	go func() { _, err := bufio.NewReader(lifelineR).ReadByte(); closed <- err }()
	kt.Fails(t, kt.Receive(t, "the grandchildren to end", closed), io.EOF)
}
