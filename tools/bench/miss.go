//go:build linux && cgo

package main

// #include <signal.h>
//
// unsigned handled;
//
// static void count(int sig) { __atomic_add_fetch(&handled, 1, __ATOMIC_SEQ_CST); }
//
// static int count_signal(int sig) {
// 	struct sigaction action = {.sa_handler = count, .sa_flags = SA_ONSTACK | SA_RESTART};
// 	return sigaction(sig, &action, 0);
// }
import "C"

import (
	"context"
	"errors"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

// When kill returns, another thread may be half-way through taking the signal.
// These rows count how often the call that comes next overlooks it.

func killThen(look func(*sigmask.Held) (seen, taken bool)) func(*meter, int) error {
	return func(m *meter, n int) error {
		held, err := sigmask.Hold(pair)
		if err != nil {
			return err
		}
		pid := os.Getpid()
		for range n {
			if err := syscall.Kill(pid, syscall.SIGUSR1); err != nil {
				return err
			}
			seen, taken := look(held)
			if !seen {
				m.count++
			}
			if taken {
				continue
			}
			if _, err := held.Wait(context.Background()); err != nil {
				return err
			}
		}
		return held.Release()
	}
}

func isPending(held *sigmask.Held) (seen, taken bool) {
	return held.Pending().Has(syscall.SIGUSR1), false
}

func isTaken(held *sigmask.Held) (seen, taken bool) {
	_, ok := held.TryWait()
	return ok, ok
}

// killThenRelease has a C handler as its witness. That runs at the moment when a
// fatal signal would end the process; a channel of os/signal hears of it later.
func killThenRelease(m *meter, n int) error {
	if failed, err := C.count_signal(C.SIGUSR1); failed != 0 {
		return err
	}
	pid, handled := os.Getpid(), (*uint32)(&C.handled)
	for range n {
		before := atomic.LoadUint32(handled)
		held, err := sigmask.Hold(pair)
		if err != nil {
			return err
		}
		if err := syscall.Kill(pid, syscall.SIGUSR1); err != nil {
			return err
		}
		if err := held.Release(); err != nil {
			return err
		}
		if atomic.LoadUint32(handled) == before {
			m.count++
		}
		// A late signal must not pass for the next one.
		for start := time.Now(); atomic.LoadUint32(handled) == before; runtime.Gosched() {
			if time.Since(start) > patience {
				return errors.New("the signal was never handed on")
			}
		}
	}
	return nil
}
