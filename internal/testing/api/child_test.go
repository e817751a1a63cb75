//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestStartGivesExactlyTheChosenMask(t *testing.T) {
	kt.Child{Inherit: kt.BlockAtStart(t, syscall.SIGALRM)}.Run(t, func() {
		kt.Pin(t, usr2)
		if kt.CanHold {
			kt.Hold(t, usr1, syscall.SIGWINCH)
		}
		for _, blocked := range []sigmask.SigSet{empty, of(usr1), of(usr2, syscall.SIGPIPE)} {
			mask, _ := kt.ChildState(t, kt.StartWith(sigmask.Child{Blocked: blocked.Union(kt.Unblockable())}))
			kt.Equal(t, "the child's mask", mask, blocked)
		}
		kt.Equal(t, "the caller's mask", kt.OwnMask(t), of(usr2, syscall.SIGALRM))
	})
}

func TestStartResetsOnlyTheChosenSignals(t *testing.T) {
	kt.Isolate(t, func() {
		both := of(hup, syscall.SIGINT)
		signal.Ignore(hup, syscall.SIGINT)
		for _, reset := range []sigmask.SigSet{empty, of(hup), sigmask.Full(), empty} {
			_, ignored := kt.ChildState(t, kt.StartWith(sigmask.Child{Default: reset}))
			kt.Equal(t, "ignored in the child", ignored, both.Minus(reset))
		}
		kt.RaiseHere(t, hup)
		if kt.HasView {
			kt.Equal(t, "ignored in the parent", kt.OwnView(t).Ignored.Intersect(both), both)
		}
	})
}

// A Go child rearranges most signals at start-up, so this needs one in C.
func TestStartSetsEverySignal(t *testing.T) {
	kt.NeedView(t)
	cat, err := exec.LookPath("cat")
	if err != nil {
		t.Skip("there is no cat here, nor any other program that leaves its signals alone")
	}
	kt.Isolate(t, func() {
		signal.Ignore(term, syscall.SIGPIPE, usr1)
		blocked := sigmask.Full().Minus(of(hup))
		cmd := exec.Command(cat)
		input, _ := cmd.StdinPipe()
		output, _ := cmd.StdoutPipe()
		kt.Must(t, sigmask.Start(cmd, sigmask.Child{Blocked: blocked, Default: of(term, syscall.SIGPIPE)}))
		input.Write([]byte("\n"))
		_, err := bufio.NewReader(output).ReadString('\n')
		kt.Must(t, err)
		view := kt.ViewOf(t, cmd.Process.Pid)
		kt.Equal(t, "ignored", view.Ignored.Intersect(of(term, syscall.SIGPIPE, usr1)), of(usr1))
		kt.Equal(t, "threads", len(view.Threads), 1)
		for _, thread := range view.Threads {
			kt.Equal(t, "mask", thread.Blocked, blocked.Minus(kt.Unblockable()))
		}
		kt.Must(t, errors.Join(input.Close(), cmd.Wait()))
	})
}

func TestStartLeavesIgnoredSignalsHarmless(t *testing.T) {
	t.Parallel()
	kt.Isolate(t, func() {
		signal.Ignore(term)
		stop := kt.Repeat(func() { kt.Send(t, term, 100) })
		for range kt.Count(20, 3) {
			kt.ChildState(t, kt.StartWith(sigmask.Child{Default: sigmask.Full()}))
		}
		stop()
	})
}

func TestStartLeavesPendingSignalsPending(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Inherit: kt.BlockAtStart(t, syscall.SIGALRM)}.Run(t, func() {
		signal.Ignore(usr2)
		thread := kt.Pin(t, term, usr2)
		kt.Must(t, errors.Join(thread.Kill(term), thread.Kill(usr2)))
		kt.Send(t, syscall.SIGALRM, 1)
		before, _ := thread.Pending()
		kt.Equal(t, "SIGTERM is pending", before.Has(term), true)
		kt.ChildState(t, kt.StartWith(sigmask.Child{Default: sigmask.Full()}))
		after, _ := thread.Pending()
		kt.Equal(t, "pending", after, before)
	})
}

func TestStartKeepsTheValuesOfQueuedSignals(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.NeedHold(t)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		kt.StartQueueing(rt, 5)
		kt.AwaitSender(t)
		kt.ChildState(t, kt.StartWith(sigmask.Child{}))
		h := kt.Hold(t, rt)
		for value := range 5 {
			kt.Equal(t, "value", kt.Take(t, h, rt).Value, value)
		}
	})
}

func TestStartFromManyGoroutines(t *testing.T) {
	kt.Isolate(t, func() {
		signal.Ignore(hup)
		var starters sync.WaitGroup
		for i := range kt.Count(16, 4) {
			starters.Go(func() {
				c := [2]sigmask.Child{{Blocked: of(usr1)}, {Blocked: of(usr2), Default: of(hup)}}[i%2]
				mask, ignored := kt.ChildState(t, kt.StartWith(c))
				kt.Equal(t, "mask", mask, c.Blocked)
				kt.Equal(t, "ignored", ignored, of(hup).Minus(c.Default))
			})
		}
		starters.Wait()
	})
}

func TestStartReportsAFailedExec(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("under qemu-user, a child that exits without exec hangs if a thread was starting at the fork")
	}
	kt.Isolate(t, func() {
		err := sigmask.Start(exec.Command("/no/such/program"), sigmask.Child{Default: sigmask.Full()})
		kt.Fails(t, err, os.ErrNotExist, "/no/such/program")
	})
}

func TestStartIsCmdStartOtherwise(t *testing.T) {
	kt.Isolate(t, func() {
		start := kt.StartWith(sigmask.Child{Default: sigmask.Full()})
		kt.Fails(t, start(nil), syscall.EINVAL, "nil")
		kt.Fails(t, start(exec.Command("no-such-program")), exec.ErrNotFound, "no-such-program")

		var output strings.Builder
		cmd := kt.Self(t, "idle")
		cmd.Stdout = &output
		kt.Must(t, start(cmd))
		kt.Equal(t, "a second start fails", start(cmd) != nil, true)
		kt.Must(t, cmd.Wait())
		kt.Equal(t, "output", output.String(), "/\n")

		ctx, cancel := context.WithCancel(context.Background())
		cancelled := exec.CommandContext(ctx, cmd.Path, cmd.Args[1:]...)
		cancelled.StdinPipe()
		kt.Must(t, start(cancelled))
		cancel()
		cancelled.Wait()
		kt.Equal(t, "ended by", cancelled.ProcessState.Sys().(syscall.WaitStatus).Signal(), syscall.SIGKILL)
	})
}

func TestPdeathsigFiresWithTheProcessNotTheThread(t *testing.T) {
	const lifeline, keepAlive = 3, 4
	attr := kt.DieWithParent(t)
	if kt.IsChild(t) {
		var c *kt.Idler
		// Several, since the main thread would not end with its goroutine.
		for range 3 {
			var thread *sigmask.Thread
			kt.Elsewhere(func() {
				thread = kt.Pin(t)
				c = kt.StartIdler(t, func(cmd *exec.Cmd) error {
					cmd.ExtraFiles = []*os.File{os.NewFile(lifeline, "lifeline")}
					cmd.Stdin = os.NewFile(keepAlive, "keep-alive")
					t.Cleanup(func() { cmd.Process.Kill() }) // also keeps the files open
					cmd.SysProcAttr = attr
					return sigmask.Start(cmd, sigmask.Child{})
				})
			})
			kt.Eventually(t, "the thread has ended", func() bool { return thread.Kill(syscall.Signal(0)) != nil })
			ended := make(chan error, 1)
			go func(c *kt.Idler) { ended <- c.Wait() }(c)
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
