//go:build linux || freebsd || openbsd || darwin

package program

import (
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Main is [kt.Main] with the roles "shell", "sh -c", "nohup" and "cat" as well.
func Main(m *testing.M, roles kt.Roles) {
	all := kt.Roles{"shell": shell, "sh -c": shC, "nohup": nohup, "cat": cat}
	maps.Copy(all, roles)
	kt.Main(m, all)
}

// Must ends a role on an error.
func Must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Command returns a command that has the standard descriptors of this process.
func Command(args []string) *exec.Cmd {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	return cmd
}

// shell runs its arguments as a foreground job. When every process of the job
// has stopped, it prompts, and takes any line to be fg. Unlike bash it leaves
// the terminal's modes as the job has left them.
func shell() {
	pids := startJob(os.Args[2:])
	for {
		var status syscall.WaitStatus
		for _, pid := range pids {
			status = wait(pid, syscall.WUNTRACED)
		}
		foreground(os.Getpid())
		fmt.Println("prompt", exitCode(status))
		if !status.Stopped() {
			return
		}
		_, err := os.Stdin.Read(make([]byte, 80))
		Must(err)
		foreground(pids[0])
		Must(syscall.Kill(-pids[0], syscall.SIGCONT))
	}
}

// startJob starts one command, or two with "|" between them. It returns their
// pids, the leader of their process group first.
func startJob(args []string) []int {
	bar := slices.Index(args, "|")
	if bar < 0 {
		cmd := Command(args)
		cmd.SysProcAttr = &syscall.SysProcAttr{Foreground: true}
		Must(cmd.Start())
		return []int{cmd.Process.Pid}
	}
	r, w, err := os.Pipe()
	Must(err)
	defer r.Close()
	defer w.Close()
	// The reader goes first, so that the job is whole once the writer runs.
	writer, reader := Command(args[:bar]), Command(args[bar+1:])
	writer.Stdout, reader.Stdin = w, r
	reader.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	Must(reader.Start())
	foreground(reader.Process.Pid)
	writer.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: reader.Process.Pid}
	Must(writer.Start())
	return []int{reader.Process.Pid, writer.Process.Pid}
}

func foreground(group int) {
	Must(sigmask.Do(sigmask.Of(syscall.SIGTTOU), func() error {
		return unix.IoctlSetPointerInt(unix.Stdin, unix.TIOCSPGRP, group)
	}))
}

func wait(pid, options int) syscall.WaitStatus {
	status, err := kt.Wait4(pid, options)
	Must(err)
	return status
}

// exitCode is a shell's $?.
func exitCode(status syscall.WaitStatus) int {
	switch {
	case status.Stopped():
		return 128 + int(status.StopSignal())
	case status.Signaled():
		return 128 + int(status.Signal())
	}
	return status.ExitStatus()
}

// shC is a shell without job control, which does not see its child stop.
func shC() {
	cmd := Command(os.Args[2:])
	Must(cmd.Start())
	os.Exit(exitCode(wait(cmd.Process.Pid, 0)))
}

func nohup() {
	signal.Ignore(syscall.SIGHUP)
	Must(syscall.Exec(os.Args[2], os.Args[2:], os.Environ()))
}

func cat() {
	_, err := io.Copy(os.Stdout, os.Stdin)
	Must(err)
}
