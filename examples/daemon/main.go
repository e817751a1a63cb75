//go:build unix

// Daemon copies a file when it starts and at intervals, as its config says:
//
//	{"input": "in.txt", "output": "out.txt", "stop": ["INT", "TERM"]}
//
// SIGHUP makes it read the config again and copy. SIGUSR2 upgrades it in place:
// it executes its binary anew, and keeps its pid. A signal of "stop" ends it.
//
// These signals take effect only when the daemon asks for the next one, so none
// can cut short the start-up or a copy. The exception is the moment of an upgrade,
// in which SIGINT or SIGTERM ends it at once and leaves its pid file.
//
// After an upgrade, SIGUSR2 and most other signals of "stop" are blocked for good,
// and a child of plain os/exec would inherit that. This daemon starts no children.
// In a copy that does, start them with sigmask.Start.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

var (
	configPath = flag.String("config", "daemon.json", "read the config from this `file`")
	pidPath    = flag.String("pidfile", "daemon.pid", "keep the pid in this `file` while running")
	interval   = flag.Duration("every", time.Minute, "copy at this `interval`; 0 for never")
)

// control has the signals whose meaning the config cannot change.
var control = sigmask.Of(syscall.SIGHUP, syscall.SIGUSR2)

type daemon struct {
	config config
	held   *sigmask.Held
}

func main() {
	// Until the config has been read, any signal may be one that stops the daemon.
	held, err := sigmask.Hold(sigmask.Safe())
	if err != nil {
		log.Fatal(err)
	}
	flag.Parse()
	log.SetFlags(0) // The service manager adds the time.

	d := daemon{held: held}
	sig, err := d.run()
	if err != nil {
		log.Fatal(err)
	}
	// Shells and systemd tell an end by a signal from an exit code.
	sigmask.RaiseDefault(sig)
	os.Exit(128 + int(sig)) // Pid 1 gets here, as does a signal that is not fatal.
}

// run returns the signal that stopped the daemon, once it has cleaned up.
func (d *daemon) run() (syscall.Signal, error) {
	if err := replaceFile(*pidPath, strings.NewReader(fmt.Sprintln(os.Getpid())), 0o644); err != nil {
		return 0, err
	}
	defer os.Remove(*pidPath)
	if err := d.load(); err != nil {
		return 0, err
	}
	slog.Info("started", "pid", os.Getpid())
	d.work()

	tick := time.Tick(*interval)
	for {
		select {
		case <-tick:
			d.work()
		case info := <-d.held.C():
			slog.Info("received", slog.Any("", info)) // An empty key inlines the group.
			switch info.Signal {
			case syscall.SIGHUP:
				if err := d.load(); err != nil {
					slog.Error("reload failed", "err", err)
				} else {
					d.work()
				}
			case syscall.SIGUSR2:
				slog.Error("upgrade failed", "err", d.upgrade())
			default:
				return info.Signal, nil
			}
		}
	}
}

// load reads the config, and holds the signals that it names. The new hold begins
// before the old one ends, so a signal that is in both stays pending.
func (d *daemon) load() error {
	config, err := readConfig(*configPath)
	if err != nil {
		return err
	}
	held, err := sigmask.Hold(control.Union(config.Stop))
	if err != nil {
		return err
	}
	old := d.held
	d.config, d.held = config, held
	return old.Release()
}

func (d *daemon) work() {
	if err := copyFile(d.config.Input, d.config.Output); err != nil {
		slog.Error("copy failed", "err", err)
	} else {
		slog.Info("wrote", "file", d.config.Output)
	}
}

// upgrade returns only if it fails, and then the daemon is as it was.
func (d *daemon) upgrade() error {
	// os.Executable would follow the old binary if that has been renamed.
	path, err := exec.LookPath(os.Args[0])
	if err != nil {
		return err
	}
	if _, err := readConfig(*configPath); err != nil {
		return err // The new program would not start.
	}
	// The Go runtime unblocks SIGHUP, SIGINT and SIGTERM before main can hold
	// them. So a stop is left to this program, which can clean up, and SIGHUP
	// is dropped: the new program reads the config anyway.
	if d.held.Pending().Intersect(d.config.Stop).Len() > 0 {
		return errors.New("a stop signal is pending")
	}
	attr := sigmask.ExecAttr{
		Ignored: sigmask.Of(syscall.SIGHUP),
		Blocked: d.config.Stop.Union(sigmask.Of(syscall.SIGUSR2)),
	}
	return sigmask.Exec(path, os.Args, os.Environ(), attr)
}
