//go:build unix || windows

// Daemon copies a file when it starts and again on each SIGHUP, as its config
// says:
//
//	{"input": "in.txt", "output": "out.txt"}
//
// A signal takes effect only when the daemon asks for the next one, so none can
// cut short the start-up or a copy.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"log/slog"
	"os"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

var (
	configPath = flag.String("config", "daemon.json", "read the config from this `file`")
	pidPath    = flag.String("pidfile", "daemon.pid", "keep the pid in this `file` while running")
)

func main() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	flag.Parse()
	log.SetFlags(0) // The service manager adds the time.

	sig, err := run(held)
	if err != nil {
		log.Fatal(err)
	}
	// Shells and systemd tell an end by a signal from an exit code.
	if err := sigmask.RaiseDefault(sig); !errors.Is(err, errors.ErrUnsupported) {
		slog.Warn("cannot end by the signal", "err", err)
	}
	os.Exit(128 + int(sig))
}

// run returns the signal that stopped it, once it has cleaned up.
func run(held *sigmask.Held) (syscall.Signal, error) {
	if err := os.WriteFile(*pidPath, fmt.Appendln(nil, os.Getpid()), 0o644); err != nil {
		return 0, err
	}
	defer os.Remove(*pidPath)
	if err := load(); err != nil {
		return 0, err
	}

	for {
		info, err := held.Wait(context.Background())
		if err != nil {
			return 0, err
		}
		slog.Info("received", slog.Any("", info)) // An empty key inlines the group.
		if info.Signal != syscall.SIGHUP {
			return info.Signal, nil
		}
		if err := load(); err != nil {
			slog.Error("reload failed", "err", err)
		}
	}
}

// load reads the config and does what it says.
func load() error {
	text, err := os.ReadFile(*configPath)
	if err != nil {
		return err
	}
	var config struct{ Input, Output string }
	if err := json.Unmarshal(text, &config); err != nil {
		return fmt.Errorf("%s: %w", *configPath, err)
	}
	in, err := os.Open(config.Input)
	if err != nil {
		return err
	}
	defer in.Close()
	out, err := os.Create(config.Output)
	if err != nil {
		return err
	}
	n, err := io.Copy(out, in)
	if err := errors.Join(err, out.Close()); err != nil {
		return err
	}
	slog.Info("wrote", "file", config.Output, "bytes", n)
	return nil
}
