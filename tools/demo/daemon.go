//go:build linux || freebsd || openbsd || darwin

package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

const (
	configFile = "config.json"
	pidFile    = "pid"
)

// A daemon is a running examples/daemon, or the demo as [plainDaemon].
type daemon struct {
	cmd     *exec.Cmd
	logPipe *os.File
	log     *bufio.Scanner
	ended   chan struct{} // closed once cmd.ProcessState is set
}

// startDaemon runs binary in the new directory dir, with a FIFO for its config.
// The end of ctx kills it, which ends every wait on it.
func startDaemon(ctx context.Context, binary, dir string, args ...string) (*daemon, error) {
	if err := os.Mkdir(dir, 0o700); err != nil {
		return nil, err
	}
	if err := unix.Mkfifo(filepath.Join(dir, configFile), 0o600); err != nil {
		return nil, os.NewSyscallError("mkfifo", err)
	}
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer w.Close()
	cmd := exec.CommandContext(ctx, binary, args...)
	cmd.Dir, cmd.Stderr = dir, w
	// Under nohup the daemon would inherit SIGHUP ignored, and need no hold.
	if err := sigmask.Start(cmd, sigmask.Child{Default: sigmask.Of(syscall.SIGHUP)}); err != nil {
		r.Close()
		return nil, err
	}
	d := &daemon{cmd: cmd, logPipe: r, log: bufio.NewScanner(r), ended: make(chan struct{})}
	go func() {
		cmd.Wait()
		close(d.ended)
	}()
	return d, nil
}

func (d *daemon) path(name string) string { return filepath.Join(d.cmd.Dir, name) }

// feed waits until the daemon opens a FIFO, and returns the end to write to.
func (d *daemon) feed(fifo string) (*os.File, error) {
	var file *os.File
	opened := make(chan error, 1)
	go func() {
		var err error
		file, err = os.OpenFile(d.path(fifo), os.O_WRONLY, 0)
		opened <- err
	}()
	select {
	case err := <-opened:
		return file, err
	case <-d.ended:
		return nil, fmt.Errorf("the daemon ended (%v) before it opened %s", d.cmd.ProcessState, fifo)
	}
}

func (d *daemon) send(sig syscall.Signal, when string) error {
	say("send", sigmask.Name(sig)+" "+when)
	return d.cmd.Process.Signal(sig)
}

// nextLog shows the log up to a line with the prefix, and returns the rest of that line.
func (d *daemon) nextLog(prefix string) (string, error) {
	for d.log.Scan() {
		say("daemon", d.log.Text())
		if rest, ok := strings.CutPrefix(d.log.Text(), prefix); ok {
			return rest, nil
		}
	}
	d.wait()
	return "", fmt.Errorf("the daemon ended (%v) before it logged %q", d.cmd.ProcessState, prefix)
}

func (d *daemon) expectEnd(sig syscall.Signal) error {
	d.wait()
	if !endedBy(d.cmd.ProcessState, sig) {
		return fmt.Errorf("the daemon ended (%v), but not by %s", d.cmd.ProcessState, sigmask.Name(sig))
	}
	say("kernel", "the daemon ended by "+sigmask.Name(sig))
	return nil
}

func endedBy(state *os.ProcessState, sig syscall.Signal) bool {
	status, _ := state.Sys().(syscall.WaitStatus)
	return status.Signaled() && status.Signal() == sig
}

// wait shows the rest of the log, and returns when the daemon has ended.
func (d *daemon) wait() {
	for d.log.Scan() {
		say("daemon", d.log.Text())
	}
	<-d.ended
}

// kill leaves no process behind when a step fails.
func (d *daemon) kill() {
	d.cmd.Process.Kill()
	d.wait()
	d.logPipe.Close()
}
