//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// Roles are the programs that a test binary can stand in for, by the first
// argument of [Self]. Every binary has "idle", see [Idler], and "exit7".
type Roles map[string]func()

// Main is a package's TestMain. It plays the role that the first argument names,
// or else runs the tests.
func Main(m *testing.M, roles Roles) {
	all := Roles{"idle": idle, "exit7": func() { os.Exit(7) }}
	maps.Copy(all, roles)
	if len(os.Args) > 1 && all[os.Args[1]] != nil {
		all[os.Args[1]]()
		return
	}
	if err := awaitTurn(); err != nil {
		fmt.Fprintln(os.Stderr, "waiting for the tests of other packages:", err)
		os.Exit(1)
	}
	m.Run()
}

const turnVar = "SIGMASK_TEST_HAS_TURN"

// awaitTurn makes the test binaries of one go test command run one at a time.
// Linux counts queued signals per user, so a flood in one package would fail a
// send in another. The lock is on the command's build directory, and lasts
// until the process ends.
func awaitTurn() error {
	dir := filepath.Dir(filepath.Dir(os.Args[0]))
	if os.Getenv(turnVar) != "" || !strings.HasPrefix(filepath.Base(dir), "go-build") {
		return nil
	}
	fd, err := unix.Open(dir, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return &os.PathError{Op: "open", Path: dir, Err: err}
	}
	for err = unix.EINTR; err == unix.EINTR; {
		err = unix.Flock(fd, unix.LOCK_EX)
	}
	return errors.Join(os.NewSyscallError("flock", err), os.Setenv(turnVar, "1"))
}
