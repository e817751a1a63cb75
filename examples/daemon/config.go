//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

type config struct {
	Input, Output string
	Stop          sigmask.SigSet
}

func readConfig(path string) (config, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return config{}, err
	}
	c := config{Stop: sigmask.Of(syscall.SIGINT, syscall.SIGTERM)}
	if err := json.Unmarshal(text, &c); err != nil {
		return config{}, fmt.Errorf("%s: %w", path, err)
	}
	if c.Input == "" || c.Output == "" {
		return config{}, fmt.Errorf("%s: needs an input and an output", path)
	}
	if bad := c.Stop.Minus(sigmask.Safe().Minus(control)); bad.Len() > 0 {
		return config{}, fmt.Errorf("%s: cannot stop on %v", path, bad)
	}
	return c, nil
}
