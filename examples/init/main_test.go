//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestMain(m *testing.M) {
	program.Main(m, kt.Roles{
		"init":        func() { os.Args = os.Args[1:]; main() },
		"spoil":       spoil,
		"listen":      listen,
		"linger":      linger,
		"abandon":     abandon,
		"converse":    converse,
		"grandparent": grandparent,
		"parent":      parent,
	})
}

// underInit returns a command that runs init with the test binary as its child.
func underInit(t *testing.T, args ...string) *exec.Cmd {
	return kt.Self(t, append([]string{"init"}, kt.Self(t, args...).Args...)...)
}

type starter func(*testing.T, *exec.Cmd) *program.Process

// bothWays runs test with init as pid 1, and as the ordinary process that is all
// that some systems can offer.
func bothWays(t *testing.T, test func(t *testing.T, start starter, pid1 bool)) {
	kt.Run(t, "as pid 1", func(t *testing.T) { test(t, program.StartAsPID1, true) })
	kt.Run(t, "as another pid", func(t *testing.T) { test(t, program.Start, false) })
}

func TestEndsAsTheChildDid(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter, pid1 bool) {
		kt.Equal(t, "end", start(t, underInit(t, "exit7")).End(), "exit 7")

		p := start(t, underInit(t, "cat"))
		fmt.Fprintln(p.Input, "ready")
		p.Expect("ready")
		p.Send(syscall.SIGTERM)
		kt.Equal(t, "end", p.End(), map[bool]string{true: program.EndAsPID1(), false: "killed by SIGTERM"}[pid1])
	})
}

func TestNamesACommandThatCannotRun(t *testing.T) {
	for _, c := range []struct {
		args      []string
		says, end string
	}{
		{[]string{"init"}, "usage", "exit 2"},
		{[]string{"init", "no-such-command"}, "no-such-command", "exit 127"},
		{[]string{"init", "/no/such/command"}, "/no/such/command", "exit 127"},
		{[]string{"init", os.DevNull}, "permission denied", "exit 126"},
	} {
		p := program.Start(t, kt.Self(t, c.args...))
		p.Expect(c.says)
		kt.Equal(t, "end", p.End(), c.end)
	}
}

// spoil executes its arguments with signals ignored and blocked.
func spoil() {
	signal.Ignore(syscall.SIGHUP, syscall.SIGINT)
	program.Must(sigmask.Do(sigmask.Of(syscall.SIGUSR1), func() error {
		return syscall.Exec(os.Args[2], os.Args[2:], os.Environ())
	}))
}

func TestTheChildStartsClean(t *testing.T) {
	state := func(t *testing.T, start starter, cmd *exec.Cmd) string {
		p := start(t, kt.Self(t, append([]string{"spoil"}, cmd.Args...)...))
		p.Input.Close()
		kt.Equal(t, "end", p.End(), "exit 0")
		return p.Printed()
	}
	bothWays(t, func(t *testing.T, start starter, _ bool) {
		kt.Equal(t, "blocked/ignored without init", state(t, start, kt.Self(t, "idle")), "SIGUSR1/SIGHUP,SIGINT\n")
		kt.Equal(t, "blocked/ignored", state(t, start, underInit(t, "idle")), "/\n")
	})
}

// listen prints the signals that it gets, until its input ends.
func listen() {
	held, err := sigmask.Hold(sigmask.Safe())
	program.Must(err)
	go func() { io.Copy(io.Discard, os.Stdin); os.Exit(0) }()
	fmt.Println("ready")
	for {
		info, err := held.Wait(context.Background())
		program.Must(err)
		fmt.Println("got", sigmask.Name(info.Signal), info.Value)
	}
}

func TestForwardsEverySignalThatCanBeHeld(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter, _ bool) {
		p := start(t, underInit(t, "listen"))
		p.Expect("ready")
		// These two must neither come out nor do harm.
		p.Send(syscall.SIGURG)
		p.Send(syscall.SIGPROF)
		for sig := range kt.Usable(sigmask.Safe()).All() {
			p.Send(sig)
			kt.Equal(t, "signal and value", p.Expect("got "), sigmask.Name(sig)+" 0")
		}
		p.Input.Close()
		kt.Equal(t, "end", p.End(), "exit 0")
	})
}

func TestForwardsTheValueOfAQueuedSignal(t *testing.T) {
	sig := kt.Realtime(t, 1)
	bothWays(t, func(t *testing.T, start starter, _ bool) {
		p := start(t, underInit(t, "listen"))
		p.Expect("ready")
		var want, got []string
		for value := range 10 {
			kt.Must(t, sigmask.Queue(p.PID, sig, value))
			want = append(want, fmt.Sprint(value))
		}
		for range want {
			got = append(got, p.Expect("got "+sigmask.Name(sig)+" "))
		}
		slices.Sort(got)
		kt.Equal(t, "values", fmt.Sprint(got), fmt.Sprint(want))
		p.Input.Close()
		kt.Equal(t, "end", p.End(), "exit 0")
	})
}

// converse reads lines from the terminal, which only the foreground can do.
func converse() {
	continued := kt.Notify(syscall.SIGCONT)
	go func() { <-continued; fmt.Println("continued") }()
	for {
		var line string
		_, err := fmt.Scanln(&line)
		program.Must(err)
		fmt.Println("read", line)
	}
}

func TestTheChildHasTheTerminal(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter, pid1 bool) {
		cmd := underInit(t, "converse")
		terminal := program.OnTerminal(t, cmd)
		p := start(t, cmd)
		terminal.Type("one\n")
		p.Expect("read one")
		terminal.Type(program.CtrlZ)
		p.Expect("continued")
		terminal.Type("two\n")
		p.Expect("read two")
		terminal.Type(program.CtrlC)
		kt.Equal(t, "end", p.End(), map[bool]string{true: "exit 130", false: "killed by SIGINT"}[pid1])
	})
}
