//go:build !(linux || freebsd || openbsd || darwin)

package child

import (
	"os/exec"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

func Start(*exec.Cmd, signals.Set, signals.Set, Forker) error { return kernel.Unsupported() }

func StartHere(_, _ signals.Set, _ func() error) error { return kernel.Unsupported() }

func Exec(_ string, _, _ []string, _, _, _ signals.Set) error { return kernel.Unsupported() }
