//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"os"
	"os/signal"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// Notified returns how many signals c has had. signal.Stop waits until os/signal
// has passed on all that its handler has seen.
func Notified(c chan os.Signal) (n int) {
	signal.Stop(Notify(syscall.SIGXCPU))
	for ; len(c) > 0; n++ {
		<-c
	}
	return n
}

// BreakStdout makes standard output a pipe that nobody reads.
func BreakStdout(t *testing.T) {
	r, w, err := os.Pipe()
	Must(t, err)
	Must(t, r.Close())
	Must(t, unix.Dup2(int(w.Fd()), 1))
}
