//go:build linux && cgo

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// A listener starts to take SIGUSR1. wait takes one, and stop ends it.
type listener func() (wait, stop func() error, err error)

func listenHold() (wait, stop func() error, err error) {
	held, err := sigmask.Hold(sigmask.Of(unix.SIGUSR1))
	if err != nil {
		return nil, nil, err
	}
	wait = func() error {
		_, err := held.Wait(context.Background())
		return err
	}
	return wait, held.Release, nil
}

func listenChannel() (wait, stop func() error, err error) {
	held, err := sigmask.Hold(sigmask.Of(unix.SIGUSR1))
	if err != nil {
		return nil, nil, err
	}
	c := held.C()
	wait = func() error {
		if _, open := <-c; !open {
			return errors.New("the channel is closed before Release")
		}
		return nil
	}
	return wait, held.Release, nil
}

func listenNotify() (wait, stop func() error, err error) {
	c := make(chan os.Signal, 1)
	signal.Notify(c, unix.SIGUSR1)
	return func() error { <-c; return nil }, func() error { signal.Stop(c); return nil }, nil
}

func listenObserved() (wait, stop func() error, err error) {
	receive, stopChannel, err := listenNotify()
	if err != nil {
		return nil, nil, err
	}
	who, err := sigmask.Observe(sigmask.Of(unix.SIGUSR1))
	if err != nil {
		return nil, nil, err
	}
	wait = func() error {
		err := receive()
		if _, ok := who.Next(); !ok {
			return errors.New("the signal has come without its note")
		}
		return err
	}
	return wait, func() error { return errors.Join(who.Stop(), stopChannel()) }, nil
}

func selfSend(listen listener) func(*meter, int) error {
	return func(m *meter, n int) error {
		wait, stop, err := listen()
		if err != nil {
			return err
		}
		pid := os.Getpid()
		m.start()
		for range n {
			if err := unix.Kill(pid, unix.SIGUSR1); err != nil {
				return err
			}
			if err := wait(); err != nil {
				return err
			}
		}
		m.stop()
		return stop()
	}
}

// wake times one way only: from just before the kill in the sender of peers.c
// to the return of wait. A round counts as n times its median, since one wake-up
// that loses the CPU can take as long as all the rest.
func wake(listen listener) func(*meter, int) error {
	return func(m *meter, n int) error {
		wait, stop, err := listen()
		if err != nil {
			return err
		}
		sender, err := startC(context.Background(), "send", strconv.Itoa(n))
		if err != nil {
			return err
		}
		woken := make([]unix.Timespec, n)
		ready := []byte{'\n'}
		m.start()
		for i := range woken {
			if _, err := sender.in.Write(ready); err != nil {
				return err
			}
			if err := wait(); err != nil {
				return err
			}
			if err := unix.ClockGettime(unix.CLOCK_MONOTONIC, &woken[i]); err != nil {
				return err
			}
		}
		m.stop()

		sender.in.Close()
		delays := make([]float64, n)
		for i := range delays {
			var sent int64
			if _, err := fmt.Fscanln(sender.out, &sent); err != nil {
				return fmt.Errorf("no time from the sender: %w", err)
			}
			delays[i] = float64(woken[i].Nano() - sent)
		}
		m.elapsed = time.Duration(median(delays) * float64(n))
		return errors.Join(sender.finish(), stop())
	}
}
