//go:build linux && cgo

package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

// A guard runs a function with signals kept from it, in one way or another.
type guard func(f func() error) error

// Each of these makes the guard for one goroutine.

func protecting(set sigmask.SigSet) guard {
	return func(f func() error) error { return sigmask.Protect(set, f) }
}

func masking(set sigmask.SigSet) guard {
	return func(f func() error) error { return sigmask.Do(set, f) }
}

func notifying(set sigmask.SigSet) guard {
	c, sigs := make(chan os.Signal, set.Len()), set.Signals()
	return func(f func() error) error {
		signal.Notify(c, sigs...)
		defer signal.Stop(c)
		return f()
	}
}

// turn is what a program that owns main can use in place of sections: work takes it for
// reading, and [dieInTurn] for writing.
var turn sync.RWMutex

func readLocking(sigmask.SigSet) guard {
	return func(f func() error) error {
		turn.RLock()
		defer turn.RUnlock()
		return f()
	}
}

func dieInTurn(c chan os.Signal) error {
	<-c
	turn.Lock()
	signal.Stop(c)
	return syscall.Kill(os.Getpid(), syscall.SIGTERM)
}

// guardSides returns Protect and its peers, each measured by how.
func guardSides(how func(newGuard func(sigmask.SigSet) guard, goroutines int) func(*meter, int) error, goroutines int) []side {
	return []side{
		{name: "sigmask", run: how(protecting, goroutines)},
		{name: "Do", run: how(masking, goroutines)},
		{name: "signal.Notify + Stop", run: how(notifying, goroutines)},
		{name: "RWMutex.RLock", run: how(readLocking, goroutines)},
	}
}

func emptyBody() error { return nil }

// sideBySide shares n calls among goroutines. Each has a guard of its own, and makes its calls
// through call. All are ready before begin is called, and none has begun.
func sideBySide(newGuard func(sigmask.SigSet) guard, goroutines, n int, begin func(), call func(i int, g guard) error) []error {
	errs, gate := make([]error, goroutines), make(chan struct{})
	var ready, done sync.WaitGroup
	ready.Add(goroutines)
	for i := range errs {
		done.Go(func() {
			g := newGuard(pair)
			ready.Done()
			<-gate
			var err error
			for left := n / goroutines; left > 0 && err == nil; left-- {
				err = call(i, g)
			}
			errs[i] = err
		})
	}
	ready.Wait()
	begin()
	close(gate)
	done.Wait()
	return errs
}

// inALoop times the calls as a whole.
func inALoop(newGuard func(sigmask.SigSet) guard, goroutines int) func(*meter, int) error {
	return func(m *meter, n int) error {
		errs := sideBySide(newGuard, goroutines, n, m.start, func(_ int, g guard) error { return g(emptyBody) })
		m.stop()
		return errors.Join(errs...)
	}
}

// afterAWait times each call by itself.
func afterAWait(newGuard func(sigmask.SigSet) guard, goroutines int) func(*meter, int) error {
	return func(m *meter, n int) error {
		meters := make([]meter, goroutines)
		errs := sideBySide(newGuard, goroutines, n, nothing, func(i int, g guard) (err error) {
			untimedWait()
			meters[i].time(func() { err = g(emptyBody) })
			return err
		})
		for i := range meters {
			m.elapsed += meters[i].elapsed
		}
		return errors.Join(errs...)
	}
}

// writersEnv makes this binary a program that writes until SIGTERM, with the guard that it names.
const writersEnv = "SIGMASK_BENCH_WRITERS"

// crowd is how many goroutines work side by side.
const crowd = 32

// timeToExit times such a program from the signal until it has been waited for.
func timeToExit(how string) func(*meter, int) error {
	return func(m *meter, n int) error {
		for range n {
			p, err := startSelf(context.Background(), writersEnv+"="+how, sigmask.SigSet{})
			if err != nil {
				return err
			}
			if _, err := p.out.ReadString('\n'); err != nil {
				return fmt.Errorf("the writers have not begun: %w", err)
			}
			time.Sleep(5*time.Millisecond + rand.N(5*time.Millisecond)) // They get out of step.
			m.time(func() { err = errors.Join(p.cmd.Process.Signal(syscall.SIGTERM), p.cmd.Wait()) })
			if state := p.cmd.ProcessState; state == nil || state.Sys().(syscall.WaitStatus).Signal() != syscall.SIGTERM {
				return errors.Join(errors.New("the writers have not ended by SIGTERM"), err)
			}
		}
		return nil
	}
}

func writeUntilSIGTERM(how string) error {
	failed := make(chan error)
	guard := protecting(sigmask.Of(syscall.SIGTERM))
	if how != "sigmask" {
		guard = readLocking(sigmask.SigSet{})
		c := make(chan os.Signal, 1)
		signal.Notify(c, syscall.SIGTERM)
		go func() {
			if err := dieInTurn(c); err != nil {
				failed <- err
			}
		}()
	}
	announce := sync.OnceFunc(func() { fmt.Println("writing") })
	write := func() error {
		announce()
		time.Sleep(time.Millisecond + rand.N(4*time.Millisecond))
		return nil
	}
	for range crowd {
		go func() {
			var err error
			for err == nil {
				err = guard(write)
			}
			failed <- err
		}()
	}
	return <-failed
}
