package siginfo_test

import (
	"os"
	"strconv"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

// aiocb is struct aiocb, on a 64-bit machine.
type aiocb struct {
	fd            int32
	offset        int64
	buffer        *byte
	size          uint64
	_             [6]uint64
	notify, signo int32
	value         int32
	_             [17]int32
}

func TestAsynchronousIOGivesItsValue(t *testing.T) {
	if strconv.IntSize != 64 {
		t.Skip("the test knows struct aiocb only for 64 bits")
	}
	kt.IsolateHold(t, func() {
		const sig, sigevSignal, value = syscall.SIGUSR1, 1, -1234567
		file, err := os.CreateTemp("", "sigmask")
		kt.Must(t, err)
		kt.Must(t, os.Remove(file.Name()))
		defer file.Close()
		h := kt.Hold(t, sig)
		request = aiocb{fd: int32(file.Fd()), buffer: new(byte), size: 1, notify: sigevSignal, signo: int32(sig), value: value}
		if _, _, errno := unix.Syscall(unix.SYS_AIO_WRITE, uintptr(unsafe.Pointer(&request)), 0, 0); errno == unix.EOPNOTSUPP {
			kt.SkipInChild("the file system has no asynchronous I/O")
		} else {
			kt.Equal(t, "aio_write", errno, 0)
		}
		kt.Equal(t, "value", kt.Take(t, h, sig).Value, value)
	})
}

// request must stay in place while the kernel works on it.
var request aiocb
