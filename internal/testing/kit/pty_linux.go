package kit

import (
	"os"
	"strconv"
	"testing"

	"golang.org/x/sys/unix"
)

func openPty(t testing.TB) (master *os.File, slave string) {
	SkipOnGVisor(t, "has terminals that send no signals")
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	Must(t, err)
	Must(t, unix.IoctlSetPointerInt(int(master.Fd()), unix.TIOCSPTLCK, 0))
	n, err := unix.IoctlGetUint32(int(master.Fd()), unix.TIOCGPTN)
	Must(t, err)
	return master, "/dev/pts/" + strconv.Itoa(int(n))
}
