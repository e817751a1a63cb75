package proc

import (
	"strconv"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Threads lists this process's threads, the main one first, or returns nil if procfs
// does not.
func Threads() (ids []kernel.ThreadID) {
	if checkProcfs() != nil {
		return nil
	}
	tasks, err := unix.Open("/proc/self/task", unix.O_RDONLY|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil
	}
	defer unix.Close(tasks)
	for entries := make([]byte, 8<<10); ; {
		n, err := unix.Getdents(tasks, entries)
		if err != nil {
			return nil
		} else if n == 0 {
			return ids
		}
		_, _, names := unix.ParseDirent(entries[:n], -1, nil)
		for _, name := range names {
			if id, err := strconv.Atoi(name); err == nil {
				ids = append(ids, kernel.ThreadID(id))
			}
		}
	}
}

// A StatusReader reads the status files of this process's threads. It keeps the main
// thread's open, so that one works after a chroot or with no descriptor to spare.
type StatusReader struct {
	main int
	size int    // of the file that was read last
	text []byte // grows to hold a whole file: 720 kB for a process in 65,536 groups
}

// Open must be called first. It reports whether procfs shows states but no masks, as
// gVisor's does.
func (r *StatusReader) Open() (hidesMasks bool) {
	r.main, r.text = openRaw([]byte("/proc/self/status\x00")), make([]byte, 4<<10)
	_, err := r.read(kernel.MainThread())
	return err == errNoSets
}

// Read returns a thread's state, such as 'R', and its mask. The state is 0 if procfs
// does not tell.
func (r *StatusReader) Read(id kernel.ThreadID) (state byte, blocked signals.Set) {
	s, _ := r.read(id)
	return s.state, s.blocked
}

// Size returns the length of the file that was read last.
func (r *StatusReader) Size() int { return r.size }

// Queued returns how many signals are queued for the processes of this user.
func (r *StatusReader) Queued() (n int, known bool) {
	s, err := r.read(kernel.MainThread())
	return s.queued, err == nil
}

// CountThreads returns how many threads this process has, or 0 without procfs.
func (r *StatusReader) CountThreads() int {
	s, _ := r.read(kernel.MainThread())
	return s.threads
}

func (r *StatusReader) read(id kernel.ThreadID) (status, error) {
	fd := r.main
	if id != kernel.MainThread() {
		fd = openRaw(append(strconv.AppendInt(append(r.text[:0], "/proc/self/task/"...), int64(id), 10), "/status\x00"...))
		defer unix.RawSyscall(unix.SYS_CLOSE, uintptr(fd), 0, 0)
	}
	for {
		n, _, errno := unix.RawSyscall6(unix.SYS_PREAD64, uintptr(fd), uintptr(unsafe.Pointer(&r.text[0])), uintptr(len(r.text)), 0, 0, 0)
		if errno != 0 {
			return status{}, errno
		} else if int(n) < len(r.text) {
			r.size = int(n)
			return parseStatus(unsafe.String(&r.text[0], n))
		}
		r.text = make([]byte, 4*len(r.text))
	}
}

// openRaw returns -1 if it fails. These calls are raw, since a busy runtime would not give
// the thread its turn back for milliseconds.
func openRaw(name []byte) int {
	here := unix.AT_FDCWD
	fd, _, _ := unix.RawSyscall6(unix.SYS_OPENAT, uintptr(here), uintptr(unsafe.Pointer(&name[0])), unix.O_RDONLY|unix.O_CLOEXEC, 0, 0, 0)
	return int(fd)
}
