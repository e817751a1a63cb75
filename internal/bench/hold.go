//go:build linux && cgo

package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

func holdAndRelease(m *meter, n int) error {
	m.start()
	defer m.stop()
	for range n {
		held, err := sigmask.Hold(pair)
		if err != nil {
			return err
		}
		if err := held.Release(); err != nil {
			return err
		}
	}
	return nil
}

func notifyAndStop(m *meter, n int) error {
	c := make(chan os.Signal, 2)
	m.start()
	defer m.stop()
	for range n {
		signal.Notify(c, syscall.SIGUSR1, syscall.SIGUSR2)
		signal.Stop(c)
	}
	return nil
}
