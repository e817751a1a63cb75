//go:build linux || freebsd || openbsd || darwin

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// showObserver signals this process, which listens with os/signal.
func showObserver(ctx context.Context) error {
	const sig = syscall.SIGTERM
	c := make(chan os.Signal, 1)
	signal.Notify(c, sig)
	defer signal.Stop(c)
	who, err := sigmask.Observe(sigmask.Of(sig))
	if err != nil {
		return err
	}
	defer who.Stop()

	say("send", sigmask.Name(sig)+" to this demo")
	if err := syscall.Kill(os.Getpid(), sig); err != nil {
		return err
	}
	select {
	case got := <-c:
		say("Notify", got.String())
	case <-ctx.Done():
		return errors.New("os/signal has not had the signal")
	}
	info, ok := who.Next()
	if !ok || info.Signal != sig || namesSenders && info.PID != os.Getpid() {
		return fmt.Errorf("the observer has %v, want %s from this process", info, sigmask.Name(sig))
	}
	say("Next", info.String())
	return nil
}
