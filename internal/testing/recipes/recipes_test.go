//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// The code of docs/recipes.md, in its order.

func startUp(loadConfig func() error, reload chan<- os.Signal) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP))
	if err != nil {
		return err
	}
	defer held.Release()
	if err := loadConfig(); err != nil {
		return err
	}
	signal.Notify(reload, syscall.SIGHUP)
	return held.Release()
}

func save(path string, data []byte) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		return err
	}
	defer held.Release()
	return os.WriteFile(path, data, 0o600)
}

func serve(ctx context.Context, reload, cleanUp func()) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM))
	if err != nil {
		return err
	}
	defer held.Release()
	for {
		info, err := held.Wait(ctx)
		if err != nil {
			return err
		}
		slog.Info("signal", "got", info) // got.signal=SIGHUP got.origin=kill got.pid=812 got.uid=0
		switch info.Signal {
		case syscall.SIGHUP:
			reload()
		case syscall.SIGQUIT:
			// Send it again. Release passes it to the Go runtime's handler.
			return syscall.Kill(os.Getpid(), syscall.SIGQUIT)
		default:
			signal.Ignore(syscall.SIGHUP)
			held.Release() // A second Ctrl-C now ends the process.
			cleanUp()
			sigmask.RaiseDefault(info.Signal)
			os.Exit(128 + int(info.Signal)) // Only pid 1 gets here.
		}
	}
}

func holdUnlessIgnored(set sigmask.SigSet) (*sigmask.Held, error) {
	for sig := range set.All() {
		if signal.Ignored(sig) {
			set.Remove(sig)
		}
	}
	return sigmask.Hold(set)
}

func suspend(cooked, raw func()) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGTSTP))
	if err != nil {
		return err
	}
	defer held.Release()
	cooked()
	defer raw()
	if err := syscall.Kill(0, syscall.SIGTSTP); err != nil { // 0 is the process group.
		return err
	}
	return held.Release() // Stops here, and returns after fg.
}

func toForeground(tty *os.File, group int) error {
	return sigmask.Do(sigmask.Of(syscall.SIGTTOU), func() error {
		return unix.IoctlSetPointerInt(int(tty.Fd()), unix.TIOCSPGRP, group)
	})
}

func startClean(cmd *exec.Cmd) error {
	return sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()})
}

func explain(pid int) error {
	state, err := sigmask.Inspect(pid)
	if err == nil {
		fmt.Println(state) // pending, ignored, caught, and each thread's mask
	}
	return err
}

func stopSignals() *sigmask.SigSet {
	set := sigmask.Of(syscall.SIGINT, syscall.SIGTERM)
	flag.TextVar(&set, "stop", set, "signals that stop the daemon")
	return &set
}

type Config struct {
	Stop   sigmask.SigSet `yaml:"stop"`   // stop: [INT, 15]
	Reload sigmask.Signal `yaml:"reload"` // reload: HUP
}
