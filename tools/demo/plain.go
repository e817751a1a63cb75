//go:build linux || freebsd || openbsd || darwin

package main

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"
)

// plainRole is the argument that makes the demo's binary run [plainDaemon].
const plainRole = "plain-daemon"

// plainDaemon starts up as examples/daemon does, but has no hold. Like many
// daemons, it turns to os/signal once it is ready to act on a signal.
func plainDaemon() error {
	if err := os.WriteFile(pidFile, fmt.Appendln(nil, os.Getpid()), 0o644); err != nil {
		return err
	}
	defer os.Remove(pidFile)
	if _, err := os.ReadFile(configFile); err != nil {
		return err
	}

	c := make(chan os.Signal, 3)
	signal.Notify(c, syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM)
	for <-c == syscall.SIGHUP {
		if _, err := os.ReadFile(configFile); err != nil {
			return err
		}
	}
	return nil
}
