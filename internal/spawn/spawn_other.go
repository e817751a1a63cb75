//go:build !(linux || freebsd || openbsd || darwin)

package spawn

import (
	"os/exec"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

func Start(*exec.Cmd, bitset.Set, bitset.Set) error { return sys.Unsupported() }
