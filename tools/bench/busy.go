//go:build linux && cgo

package main

import (
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

// untimedWait stands for the I/O that a program protects with a hold.
func untimedWait() { time.Sleep(2 * time.Millisecond) }

func holdAroundAWait(m *meter, n int) (err error) {
	for range n {
		var held *sigmask.Held
		if m.time(func() { held, err = sigmask.Hold(pair) }); err != nil {
			return err
		}
		untimedWait()
		if m.time(func() { err = held.Release() }); err != nil {
			return err
		}
	}
	return nil
}

func notifyAroundAWait(m *meter, n int) error {
	c := make(chan os.Signal, 2)
	for range n {
		m.time(func() { signal.Notify(c, syscall.SIGUSR1, syscall.SIGUSR2) })
		untimedWait()
		m.time(func() { signal.Stop(c) })
	}
	return nil
}
