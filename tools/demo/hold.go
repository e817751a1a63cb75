//go:build linux || freebsd || openbsd || darwin

package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// The daemon reads its first config and its second input from FIFOs. Opening one
// tells the demo that the daemon has got that far, and the daemon stays there
// until the demo closes it.
const (
	oldConfig = `{"input": "/dev/null", "output": "old.dat"}`
	newConfig = `{"input": "input", "output": "new.dat"}`
)

// showHold signals the daemon at the two worst moments.
func showHold(ctx context.Context, binary, dir string) error {
	d, err := startDaemon(ctx, binary, dir, "-config", configFile, "-pidfile", pidFile)
	if err != nil {
		return err
	}
	defer d.kill()

	if err := reloadDuringStartUp(d); err != nil {
		return err
	}
	if err := expectSender(d, syscall.SIGHUP); err != nil {
		return err
	}
	data, err := terminateDuringWrite(d)
	if err != nil {
		return err
	}
	if err := expectSender(d, syscall.SIGTERM); err != nil {
		return err
	}
	if err := d.expectEnd(syscall.SIGTERM); err != nil {
		return err
	}

	written, err := os.ReadFile(d.path("new.dat"))
	if err != nil {
		return err
	}
	if !bytes.Equal(written, data) {
		return fmt.Errorf("new.dat (%d bytes) differs from the input (%d bytes)", len(written), len(data))
	}
	if _, err := os.Stat(d.path(pidFile)); !errors.Is(err, fs.ErrNotExist) {
		return errors.Join(errors.New("the daemon did not remove its pid file"), err)
	}
	say("result", "it reloaded, new.dat is whole, and the pid file is gone")
	return nil
}

// showNoHold sends the same SIGHUP to a daemon that has no hold.
func showNoHold(ctx context.Context, dir string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	d, err := startDaemon(ctx, self, dir, plainRole)
	if err != nil {
		return err
	}
	defer d.kill()

	// The config stays open and empty, so start-up cannot outrun the signal.
	config, err := d.feed(configFile)
	if err != nil {
		return err
	}
	defer config.Close()
	if err := d.send(syscall.SIGHUP, "during start-up"); err != nil {
		return err
	}
	if err := d.expectEnd(syscall.SIGHUP); err != nil {
		return err
	}
	if _, err := os.Stat(d.path(pidFile)); err != nil {
		return err
	}
	say("result", "it was killed while starting, and left its pid file behind")
	return nil
}

// reloadDuringStartUp replaces the config while the daemon reads the old one.
func reloadDuringStartUp(d *daemon) error {
	config, err := d.feed(configFile)
	if err != nil {
		return err
	}
	defer config.Close()
	err = errors.Join(
		unix.Mkfifo(d.path("input"), 0o600),
		os.Remove(d.path(configFile)),
		os.WriteFile(d.path(configFile), []byte(newConfig), 0o600),
	)
	if err != nil {
		return err
	}
	if err := d.send(syscall.SIGHUP, "during start-up, after changing the output from old.dat to new.dat"); err != nil {
		return err
	}
	_, err = config.WriteString(oldConfig)
	return err
}

// terminateDuringWrite returns the input that it gave the daemon.
func terminateDuringWrite(d *daemon) ([]byte, error) {
	// Half is more than a pipe holds, so writing it returns only after the
	// daemon has copied some.
	const half = 2 << 20
	data := make([]byte, 2*half)
	rand.Read(data)

	input, err := d.feed("input")
	if err != nil {
		return nil, err
	}
	defer input.Close()
	if _, err := input.Write(data[:half]); err != nil {
		return nil, err
	}
	temps, err := filepath.Glob(d.path("new.dat.*.tmp"))
	if err != nil || len(temps) != 1 {
		return nil, errors.Join(fmt.Errorf("the daemon has %d temporary files for new.dat, want 1", len(temps)), err)
	}
	partial, err := os.Stat(temps[0])
	if err != nil {
		return nil, err
	}
	if partial.Size() == 0 {
		return nil, errors.New("the daemon has not begun to write new.dat")
	}
	if err := d.send(syscall.SIGTERM, fmt.Sprintf("with %d of %d bytes written", partial.Size(), len(data))); err != nil {
		return nil, err
	}
	_, err = input.Write(data[half:])
	return data, err
}

const namesSenders = runtime.GOOS != "openbsd" && runtime.GOOS != "darwin"

// expectSender checks that the daemon logs sig as coming from this process.
func expectSender(d *daemon, sig syscall.Signal) error {
	got, err := d.nextLog("INFO received ")
	if err != nil {
		return err
	}
	want := fmt.Sprintf("signal=%s origin=kill pid=%d uid=%d", sigmask.Name(sig), os.Getpid(), os.Getuid())
	if !namesSenders {
		want = fmt.Sprintf("signal=%s origin=unknown", sigmask.Name(sig))
	}
	if got != want {
		return fmt.Errorf("the daemon logged %q, want %q", got, want)
	}
	return nil
}
