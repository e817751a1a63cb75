//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"io"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// The descriptors that a child has after [OnTerminal].
const (
	TerminalFD = 3
	KeyboardFD = 4 // the master side: what is written here has been typed
)

// OnTerminal returns a [Child.Setup] that makes the child the leader of a
// session, with a new terminal.
func OnTerminal(t testing.TB) func(*exec.Cmd) {
	return func(cmd *exec.Cmd) {
		master, name := openPty(t)
		t.Cleanup(func() { master.Close() })
		slave, err := os.OpenFile(name, os.O_RDWR|syscall.O_NOCTTY, 0)
		Must(t, err)
		t.Cleanup(func() { slave.Close() })
		// OpenBSD keeps a session's leader from ending until its echo is read.
		go io.Copy(io.Discard, master)
		cmd.ExtraFiles = []*os.File{slave, master}
		cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: TerminalFD}
	}
}

// Tcgetpgrp returns the foreground group of a terminal.
func Tcgetpgrp(fd int) (int, error) {
	// The kernel writes a C int, which is the upper half of a big-endian Go int.
	word, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP)
	return int(int32(int64(word) | int64(word)>>32)), err
}
