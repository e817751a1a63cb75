package proc

import (
	"errors"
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

// ReadCondition returns the condition of the process that has this pid or thread id.
func ReadCondition(id int) (Condition, error) {
	tasks, err := openTasks(id)
	if err != nil {
		return Condition{}, err
	}
	defer tasks.Close()
	entries, err := fs.ReadDir(tasks.FS(), ".")
	if err != nil && !gone(err) {
		return Condition{}, err
	}
	c := Condition{Zombie: true, Exiting: true}
	for _, entry := range entries {
		if err := c.add(task{tasks, entry.Name()}); err != nil && !gone(err) {
			return Condition{}, err
		}
	}
	if c.PID == 0 {
		return Condition{}, unix.ESRCH
	}
	return c, nil
}

// add takes one more thread into account.
func (c *Condition) add(t task) error {
	status, statusErr := t.read("status")
	stat, statErr := t.read("stat")
	if err := errors.Join(statusErr, statErr); err != nil {
		return err
	}
	text := func(key string) string { value, _ := field("\n"+status, key); return value }
	number := func(key string) int { n, _ := strconv.Atoi(text(key)); return n }
	id := number("Pid")
	if id != 0 && id == number("Tgid") { // It is listed until the process is reaped.
		c.PID, c.Parent, c.Name = id, number("PPid"), text("Name")
		c.Init = id == 1 || strings.HasSuffix(text("NSpid"), "\t1")
	}
	state, _, _ := strings.Cut(text("State"), " ")
	if state == "Z" || state == "X" {
		return nil
	}
	if c.Zombie { // the first live thread: one that has ended has no descriptors
		c.Zombie, c.Signalfd = false, t.signalfds()
	}
	const exiting, kernelThread = 0x4, 0x200000 // PF_EXITING, PF_KTHREAD
	flags := statFlags(stat)
	c.Exiting = c.Exiting && flags&exiting != 0
	c.Kernel = flags&kernelThread != 0
	c.Tracer = max(c.Tracer, number("TracerPid")) // 0 for one outside the namespace
	c.Traced = c.Traced || c.Tracer != 0 || state == "t"
	switch state {
	case "T", "t":
		c.Stopped = true
	case "D":
		c.Uninterruptible = id
	case "S":
		set, waits, hidden := t.sigwait()
		if waits {
			c.Waiters = append(c.Waiters, Waiter{id, set})
		}
		c.WaitersHidden = c.WaitersHidden || hidden
	}
	return nil
}

// statFlags returns the ninth field of a stat file. The second is the thread's name,
// in parentheses, which may have anything in it.
func statFlags(stat string) (flags uint64) {
	if fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:]); len(fields) > 6 {
		flags, _ = strconv.ParseUint(fields[6], 10, 64)
	}
	return flags
}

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
