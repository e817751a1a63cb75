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

// patience only turns a hang into a failure. No step waits for time to pass.
const patience = 30 * time.Second

func main() {
	if len(os.Args) > 1 && os.Args[1] == plainRole {
		if err := plainDaemon(); err != nil {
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

	fmt.Printf("1. One thread blocks a signal (this demo is pid %d)\n", os.Getpid())
	if err = showThread(ctx); err == nil {
		fmt.Println("\n2. A daemon holds its signals from its first line")
		err = showHold(ctx, binary, filepath.Join(dir, "hold"))
	}
	if err == nil {
		fmt.Println("\n3. The same start-up without the hold, with os/signal after start-up")
		err = showNoHold(ctx, filepath.Join(dir, "nohold"))
	}
	if err == nil {
		fmt.Println("\n4. The daemon with the hold upgrades in place")
		err = showUpgrade(ctx, binary, filepath.Join(dir, "upgrade"))
	}
	if err == nil {
		fmt.Println("\n5. An observer names the sender, and os/signal still gets the signal")
		err = showObserver(ctx)
	}
	if err != nil {
		return errors.Join(err, context.Cause(ctx))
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
