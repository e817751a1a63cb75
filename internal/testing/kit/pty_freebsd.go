package kit

import (
	"os"
	"strconv"
	"testing"

	"golang.org/x/sys/unix"
)

func openPty(t testing.TB) (master *os.File, slave string) {
	fd, _, errno := unix.Syscall(unix.SYS_POSIX_OPENPT, unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC, 0, 0)
	Equal(t, "posix_openpt", errno, 0)
	n, err := unix.IoctlGetInt(int(fd), unix.TIOCGPTN)
	Must(t, err)
	return os.NewFile(fd, "pty"), "/dev/pts/" + strconv.Itoa(n)
}
