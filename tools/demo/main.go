//go:build linux || freebsd || openbsd || darwin

package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// patience only turns a hang into a failure.
const patience = 30 * time.Second

// roles are the programs that the demo starts by running itself with one of these arguments.
var roles = map[string]func() error{
	plainRole:       plainDaemon,
	unprotectedRole: func() error { return saveForEver(false) },
	protectedRole:   func() error { return saveForEver(true) },
}

func main() {
	if len(os.Args) > 1 && roles[os.Args[1]] != nil {
		if err := roles[os.Args[1]](); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	prebuilt := flag.String("daemon", "", "run this `binary` of examples/daemon, and build nothing")
	flag.Parse()
	if err := run(*prebuilt); err != nil {
		fmt.Fprintln(os.Stderr, "demo: FAILED:", err)
		os.Exit(1)
	}
}

func run(prebuilt string) error {
	dir, err := os.MkdirTemp("", "sigmask-demo")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary, err := daemonBinary(prebuilt, dir)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeoutCause(context.Background(), patience, fmt.Errorf("gave up after %v", patience))
	defer cancel()

	fmt.Printf("This demo is pid %d.\n", os.Getpid())
	for i, part := range []struct {
		title string
		show  func() error
	}{
		{fmt.Sprintf("A program saves files in a loop, on %d goroutines", writers), func() error { return showProtect(ctx, filepath.Join(dir, "protect")) }},
		{"One thread blocks a signal", func() error { return showThread(ctx) }},
		{"A daemon holds its signals from its first line", func() error { return showHold(ctx, binary, filepath.Join(dir, "hold")) }},
		{"The same start-up without the hold, with os/signal after start-up", func() error { return showNoHold(ctx, filepath.Join(dir, "nohold")) }},
		{"The daemon with the hold upgrades in place", func() error { return showUpgrade(ctx, binary, filepath.Join(dir, "upgrade")) }},
		{"An observer names the sender, and os/signal still gets the signal", func() error { return showObserver(ctx) }},
	} {
		fmt.Printf("\n%d. %s\n", i+1, part.title)
		if err := part.show(); err != nil {
			return errors.Join(err, context.Cause(ctx))
		}
	}
	return nil
}

// daemonBinary returns an absolute path, since the daemon runs in another directory.
func daemonBinary(prebuilt, dir string) (string, error) {
	if prebuilt != "" {
		return filepath.Abs(prebuilt)
	}
	binary := filepath.Join(dir, "daemon")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "github.com/go-sigmask/sigmask/examples/daemon")
	build.Stderr = os.Stderr
	if err := build.Run(); err != nil {
		return "", fmt.Errorf("building the daemon (-daemon names a prebuilt one): %w", err)
	}
	return filepath.Abs(binary)
}

// say prints one step: who or what, and then what happened.
func say(label, text string) { fmt.Printf("   %-8s %s\n", label, text) }
