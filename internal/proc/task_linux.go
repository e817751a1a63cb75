package proc

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A task is one thread's directory in procfs.
type task struct {
	tasks *os.Root
	dir   string
}

func (t task) read(name string) (string, error) {
	text, err := t.tasks.ReadFile(path.Join(t.dir, name))
	return string(text), err
}

// sigwait tells whether a sleeping thread is in rt_sigtimedwait, and for what. The
// process's owner may read wchan, which otherwise is 0. The call and its argument
// take the right to attach a debugger.
func (t task) sigwait() (set signals.Set, waits, hidden bool) {
	wchan, _ := t.read("wchan")
	call, _ := t.read("syscall")
	waits = strings.Contains(wchan, "sigtimedwait") || strings.HasPrefix(call, strconv.Itoa(unix.SYS_RT_SIGTIMEDWAIT)+" ")
	if args := strings.Fields(call); waits && len(args) > 1 {
		set = t.setAt(args[1])
	}
	return set, waits, call == "" && (wchan == "" || wchan == "0")
}

// setAt reads a sigset_t from the process's memory, or returns the empty set.
func (t task) setAt(address string) signals.Set {
	at, err := strconv.ParseInt(address, 0, 64)
	if err != nil {
		return signals.Set{}
	}
	memory, err := t.tasks.Open(path.Join(t.dir, "mem"))
	if err != nil {
		return signals.Set{}
	}
	defer memory.Close()
	var set kernel.Sigset
	if _, err := memory.ReadAt(unsafe.Slice((*byte)(unsafe.Pointer(&set)), unsafe.Sizeof(set)), at); err != nil {
		return signals.Set{}
	}
	return signals.Join(set[:])
}

// signalfds returns the signals of the thread's signalfds, as far as this user may see.
func (t task) signalfds() (all signals.Set) {
	entries, _ := fs.ReadDir(t.tasks.FS(), path.Join(t.dir, "fd"))
	for _, entry := range entries {
		if link, _ := t.tasks.Readlink(path.Join(t.dir, "fd", entry.Name())); link == "anon_inode:[signalfd]" {
			info, _ := t.read("fdinfo/" + entry.Name())
			mask, _ := field(info, "sigmask")
			set, _ := parseMask(mask)
			all = all.Union(set)
		}
	}
	return all
}

// awaitsNamespace tells whether a thread of pid 1 that sleeps in its exit may be in
// zap_pid_ns_processes. That waits for its children first, and then for all the others.
func (t task) awaitsNamespace() bool {
	wchan, _ := t.read("wchan")
	return wchan == "" || wchan == "0" || strings.HasPrefix(wchan, "zap_pid_ns") ||
		strings.HasPrefix(wchan, "do_wait") || strings.HasPrefix(wchan, "kernel_wait4")
}

// neighbour returns a process other than pid in the thread's PID namespace, or 0 if
// this user sees none.
func (t task) neighbour(pid int) int {
	namespace, err := t.tasks.Readlink(path.Join(t.dir, "ns/pid"))
	if err != nil {
		return 0
	}
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if other, err := strconv.Atoi(entry.Name()); err == nil && other != pid {
			if link, _ := os.Readlink("/proc/" + entry.Name() + "/ns/pid"); link == namespace {
				return other
			}
		}
	}
	return 0
}
