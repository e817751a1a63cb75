//go:build linux || freebsd || openbsd || darwin

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// showUpgrade has the daemon execute its binary anew, with a SIGHUP pending that
// would kill it if it released its hold and called syscall.Exec.
func showUpgrade(ctx context.Context, binary, dir string) error {
	d, err := startDaemon(ctx, binary, dir, "-config", configFile, "-pidfile", pidFile)
	if err != nil {
		return err
	}
	defer d.kill()

	if err := expectStart(d); err != nil {
		return err
	}
	if err := d.send(syscall.SIGUSR2, "to ask for the upgrade"); err != nil {
		return err
	}
	if err := expectSender(d, syscall.SIGUSR2); err != nil {
		return err
	}
	// The old program checks the config just before it executes the new one.
	err = giveConfig(d, func() error { return d.send(syscall.SIGHUP, "in the middle of the upgrade") })
	if err != nil {
		return err
	}
	if err := expectStart(d); err != nil {
		return err
	}
	if err := d.send(syscall.SIGTERM, "to the new program"); err != nil {
		return err
	}
	if err := expectSender(d, syscall.SIGTERM); err != nil {
		return err
	}
	if err := d.expectEnd(syscall.SIGTERM); err != nil {
		return err
	}
	say("result", "the new program started under the same pid, and SIGHUP did not kill it")
	return nil
}

// expectStart lets a program start up, and checks that it has the daemon's pid.
func expectStart(d *daemon) error {
	if err := giveConfig(d, func() error { return nil }); err != nil {
		return err
	}
	pid, err := d.nextLog("INFO started pid=")
	if err != nil {
		return err
	}
	if pid != strconv.Itoa(d.cmd.Process.Pid) {
		return fmt.Errorf("the program has pid %s, want %d", pid, d.cmd.Process.Pid)
	}
	_, err = d.nextLog("INFO wrote ")
	return err
}

// giveConfig calls meanwhile once the daemon is reading its config. It leaves a
// new FIFO, so that the next call cannot meet the same reader.
func giveConfig(d *daemon, meanwhile func() error) error {
	config, err := d.feed(configFile)
	if err != nil {
		return err
	}
	defer config.Close()
	if err := errors.Join(os.Remove(d.path(configFile)), unix.Mkfifo(d.path(configFile), 0o600), meanwhile()); err != nil {
		return err
	}
	_, err = config.WriteString(oldConfig)
	return err
}
