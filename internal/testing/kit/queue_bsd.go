//go:build freebsd || openbsd || darwin

package kit

import (
	"os"
	"syscall"
	"testing"
)

// QueueHere sends sig to the process. FreeBSD offers it to the calling thread if
// that does not block it, but another that changes its mask just then can take it first.
func QueueHere(t testing.TB, sig syscall.Signal) { Must(t, syscall.Kill(os.Getpid(), sig)) }
