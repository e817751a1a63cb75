//go:build linux && cgo

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// execEnv makes this binary a program that replaces itself, by the package that it names.
const execEnv = "SIGMASK_BENCH_EXEC"

// timeExec reads the clock from such a program just before its call, and from the next
// program as it starts.
func timeExec(how string) func(*meter, int) error {
	return func(m *meter, n int) error {
		for range n {
			p, err := startSelf(context.Background(), execEnv+"="+how, sigmask.SigSet{})
			if err != nil {
				return err
			}
			var called, started time.Duration
			if _, err := fmt.Fscan(p.out, &called, &started); err != nil {
				return fmt.Errorf("no time from the program: %w", err)
			}
			m.elapsed += started - called
			if err := p.finish(); err != nil {
				return err
			}
		}
		return nil
	}
}

// execBesideForks gives sigmask the harder job: it has a pending signal to hand over.
func execBesideForks(how string) error {
	const forkers = 16
	running := make(chan error, forkers)
	for range forkers {
		go func() {
			for running <- exec.Command("true").Run(); ; {
				exec.Command("true").Run()
			}
		}()
	}
	for range forkers {
		if err := <-running; err != nil {
			return err
		}
	}

	call := syscall.Exec
	if how == "sigmask" {
		if _, err := sigmask.Hold(pair); err != nil {
			return err
		}
		if err := syscall.Kill(os.Getpid(), syscall.SIGUSR1); err != nil {
			return err
		}
		call = func(path string, argv, env []string) error {
			return sigmask.Exec(path, argv, env, sigmask.ExecAttr{Blocked: pair})
		}
	}
	var now unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_MONOTONIC, &now); err != nil {
		return err
	}
	fmt.Println(now.Nano())
	return call("/proc/self/exe", os.Args[:1], []string{cEnv + "=now"})
}
