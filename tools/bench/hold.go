//go:build linux && cgo

package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// holdAndRelease and notifyAndStop call between in the middle of each operation.
func holdAndRelease(between func()) func(*meter, int) error {
	return func(m *meter, n int) error {
		m.start()
		defer m.stop()
		for range n {
			held, err := sigmask.Hold(pair)
			if err != nil {
				return err
			}
			between()
			if err := held.Release(); err != nil {
				return err
			}
		}
		return nil
	}
}

func notifyAndStop(between func()) func(*meter, int) error {
	return func(m *meter, n int) error {
		c := make(chan os.Signal, 2)
		m.start()
		defer m.stop()
		for range n {
			signal.Notify(c, syscall.SIGUSR1, syscall.SIGUSR2)
			between()
			signal.Stop(c)
		}
		return nil
	}
}

// besideContexts starts its contexts before the first round, and never stops them.
func besideContexts(contexts int, run func(*meter, int) error) func(*meter, int) error {
	return func(m *meter, n int) error {
		for ; contexts > 0; contexts-- {
			if _, _, err := sigmask.NotifyContext(context.Background(), bystander); err != nil {
				return err
			}
		}
		return run(m, n)
	}
}

func nothing() {}

// strayURG sends this thread the signal with which the runtime preempts.
func strayURG() { syscall.Tgkill(os.Getpid(), syscall.Gettid(), syscall.SIGURG) }
