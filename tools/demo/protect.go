//go:build linux || freebsd || openbsd || darwin

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

// The arguments that make the demo's binary run [saveForEver].
const (
	unprotectedRole = "unprotected-writers"
	protectedRole   = "protected-writers"
)

const (
	writers, runs         = 4, 10
	firstHalf, secondHalf = "begin\n", "end\n"
)

// saveForEver has each writer rewrite a file of its own. It prints a line for each that
// has saved once, and returns only on an error.
func saveForEver(protected bool) error {
	failed := make(chan error)
	for i := range writers {
		write := func() error { return save(strconv.Itoa(i)) }
		step := write
		if protected {
			step = func() error { return sigmask.Protect(sigmask.Of(syscall.SIGTERM), write) }
		}
		go func() {
			err := step()
			fmt.Println("saved")
			for err == nil {
				err = step()
			}
			failed <- err
		}()
	}
	return <-failed
}

func save(name string) error {
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	_, first := file.WriteString(firstHalf)
	time.Sleep(time.Millisecond + rand.N(4*time.Millisecond)) // stands for a slow disk
	_, second := file.WriteString(secondHalf)
	return errors.Join(first, second, file.Close())
}

// showProtect ends the same writers without Protect and with it.
func showProtect(ctx context.Context, dir string) error {
	if err := os.Mkdir(dir, 0o700); err != nil {
		return err
	}
	say("send", fmt.Sprintf("SIGTERM at a random time, to %d runs without Protect and %[1]d with it", runs))
	for _, side := range []struct{ label, role string }{{"without", unprotectedRole}, {"with", protectedRole}} {
		var torn int
		var slowest time.Duration
		for range runs {
			took, err := terminateWriters(ctx, side.role, dir)
			if err != nil {
				return err
			}
			n, err := countTorn(dir)
			if err != nil {
				return err
			}
			torn, slowest = torn+n, max(slowest, took)
		}
		say(side.label, fmt.Sprintf("%d of %d files torn; each run ended by SIGTERM, within %.1f ms", torn, runs*writers, slowest.Seconds()*1000))
		if (torn == 0) != (side.role == protectedRole) {
			return fmt.Errorf("%d files are torn %s Protect", torn, side.label)
		}
	}
	return nil
}

// terminateWriters returns the time from the signal to the end of the process.
func terminateWriters(ctx context.Context, role, dir string) (time.Duration, error) {
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	cmd := exec.CommandContext(ctx, self, role)
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	output, err := cmd.StdoutPipe()
	if err != nil {
		return 0, err
	}
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	lines := bufio.NewScanner(output)
	for range writers {
		lines.Scan() // If the process has failed, its status tells.
	}
	time.Sleep(rand.N(5 * time.Millisecond))
	sent := time.Now()
	err = cmd.Process.Signal(syscall.SIGTERM)
	cmd.Wait()
	if !endedBy(cmd.ProcessState, syscall.SIGTERM) {
		return 0, errors.Join(fmt.Errorf("the writers ended (%v), but not by SIGTERM", cmd.ProcessState), err)
	}
	return time.Since(sent), nil
}

func countTorn(dir string) (torn int, _ error) {
	for i := range writers {
		text, err := os.ReadFile(filepath.Join(dir, strconv.Itoa(i)))
		if err != nil {
			return 0, err
		}
		if string(text) != firstHalf+secondHalf {
			torn++
		}
	}
	return torn, nil
}
