//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// A script is a process without job control, in the foreground of its terminal. It does not
// take the terminal back after a command, as an interactive shell would.
type script struct {
	t                  *testing.T
	start              starter
	terminal, keyboard *os.File
}

func inScript(t *testing.T, start starter, body func(script)) {
	if !kt.IsChild(t) {
		start(t, kt.Self(t, "exit7")).End() // Only the parent can skip.
	}
	kt.Child{Setup: kt.OnTerminal(t)}.Run(t, func() {
		signal.Ignore(syscall.SIGTTIN) // FreeBSD would stop a read from the background.
		body(script{t, start, os.NewFile(kt.TerminalFD, "terminal"), os.NewFile(kt.KeyboardFD, "keyboard")})
	})
}

// run starts cmd in the script's process group.
func (s script) run(cmd *exec.Cmd) *program.Process {
	cmd.Stdin, cmd.SysProcAttr = s.terminal, &syscall.SysProcAttr{}
	return s.start(s.t, cmd)
}

func (s script) press(keys string) {
	_, err := s.keyboard.WriteString(keys)
	kt.Must(s.t, err)
}

// read fails with EIO in the background.
func (s script) read() error {
	s.press("line\n")
	_, err := s.terminal.Read(make([]byte, 80))
	return err
}

func TestTheCallerGetsItsTerminalBack(t *testing.T) {
	for name, use := range map[string]func(*testing.T, script){
		"after an exit": func(t *testing.T, s script) {
			kt.Equal(t, "end", s.run(underInit(t, "exit7")).End(), "exit 7")
		},
		"after a signal": func(t *testing.T, s script) {
			p := s.run(underInit(t, "converse"))
			s.press("one\n")
			p.Expect("read one")
			p.Send(syscall.SIGTERM)
			p.End()
		},
		"after a failed exec": func(t *testing.T, s script) {
			if kt.Emulator != "" {
				kt.SkipInChild("under qemu-user a child whose exec fails can hang")
			}
			kt.Equal(t, "end", s.run(kt.Self(t, "init", "/no/such/command")).End(), "exit 127")
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			bothWays(t, func(t *testing.T, start starter, _ bool) {
				inScript(t, start, func(s script) {
					use(t, s)
					kt.Must(t, s.read())
				})
			})
		})
	}
}

func linger() {
	os.Stdout.WriteString("ready\n")
	time.Sleep(2 * kt.Patience)
}

// A shell takes the terminal from a job that has stopped, and may resume that in the background.
func TestInitLeavesTheTerminalToWhoeverHasTakenIt(t *testing.T) {
	inScript(t, program.Start, func(s script) {
		p := s.run(underInit(t, "linger"))
		p.Expect("ready")
		other := program.Start(t, kt.Self(t, "cat"))
		defer other.Input.Close()
		kt.Must(t, sigmask.Do(sigmask.Of(syscall.SIGTTOU), func() error {
			return unix.IoctlSetPointerInt(kt.TerminalFD, unix.TIOCSPGRP, other.PID)
		}))
		p.Send(syscall.SIGTERM)
		p.End()
		kt.Fails(t, s.read(), syscall.EIO)
	})
}

func abandon() { program.Must(program.Command(os.Args[2:]).Start()) }

func TestTheEndOfItsSessionHangsUpOnWhatTheChildHasLeft(t *testing.T) {
	cmd := underInit(t, append([]string{"abandon"}, kt.Self(t, "linger").Args...)...)
	program.OnTerminal(t, cmd)
	kt.Equal(t, "end", program.Start(t, cmd).End(), "exit 0") // The output lasts as long as any process.
}

func TestCtrlCReachesTheChildOnce(t *testing.T) {
	kt.NeedExactPending(t)
	bothWays(t, func(t *testing.T, start starter, _ bool) {
		inScript(t, start, func(s script) {
			kt.Notify(syscall.SIGINT)
			p := s.run(underInit(t, "listen"))
			p.Expect("ready")
			s.press(program.CtrlC)
			kt.Equal(t, "signal and value", p.Expect("got "), "SIGINT 0")
			for range 2 { // Standard signals come in rotation, so a copy could follow the first.
				p.Send(syscall.SIGUSR1)
				kt.Equal(t, "signal and value", p.Expect("got "), "SIGUSR1 0")
			}
			s.press("\x04") // Ctrl-D
			kt.Equal(t, "end", p.End(), "exit 0")
		})
	})
}
