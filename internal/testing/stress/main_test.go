//go:build linux || freebsd || openbsd || darwin

// Package stress tests holds where timing matters: in storms and races, against
// a model, with signals in flight, and for a long time.
package stress

import (
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const (
	hup, term, usr1, usr2 = syscall.SIGHUP, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2

	linux = runtime.GOOS == "linux"
)

var (
	of    = sigmask.Of
	empty sigmask.SigSet
)

func TestMain(m *testing.M) {
	kt.Main(m, kt.Roles{"kill-release-exit": killReleaseExit, "victim": victim, "racer": racer})
}
