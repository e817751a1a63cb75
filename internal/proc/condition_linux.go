package proc

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// ReadCondition returns the condition of the process that has this pid or thread id.
func ReadCondition(id int) (Condition, error) {
	tasks, err := openTasks(id)
	if err != nil {
		return Condition{}, err
	}
	defer tasks.Close()
	s, err := surveyTasks(tasks)
	for try := 0; err == nil && s.mayLackTheLiving() && try < 10; try++ {
		s, err = surveyTasks(tasks)
	}
	if err != nil {
		return Condition{}, err
	}
	if s.Zombie {
		s.Tracer = s.zombieTracer
	}
	s.Tracer = processOf(s.Tracer)
	// That wait is also for its own threads, and one of those that is stuck is then the cause.
	if s.Init && s.Exiting && s.Uninterruptible == 0 && s.lastAsleep != (task{}) && s.lastAsleep.awaitsNamespace() {
		s.AwaitsNamespace, s.Straggler = true, s.lastAsleep.neighbour(s.PID)
	}
	return s.Condition, nil
}

// A survey gathers a Condition from each thread in turn.
type survey struct {
	Condition
	threads      int  // by the kernel's count
	ended        int  // of those that were listed
	zombieTracer int  // of a thread that has ended
	lastAsleep   task // of those that sleep and do not count as uninterruptible
	mountinfo    string
	cgroups      string // of the thread before, which nearly always has the same
}

func surveyTasks(tasks *os.Root) (survey, error) {
	entries, err := fs.ReadDir(tasks.FS(), ".")
	if err != nil && !gone(err) {
		return survey{}, err
	}
	mountinfo, _ := os.ReadFile("/proc/self/mountinfo")
	s := survey{Condition: Condition{Zombie: true, Exiting: true}, mountinfo: string(mountinfo)}
	for _, entry := range entries {
		if err := s.add(task{tasks, entry.Name()}); err != nil && !gone(err) {
			return survey{}, err
		}
	}
	if s.PID == 0 {
		return survey{}, unix.ESRCH
	}
	return s, nil
}

// mayLackTheLiving reports whether it has found a zombie, but not every thread. One may have
// started since the directory was read, and outlived all those that were in it.
func (s *survey) mayLackTheLiving() bool { return s.Zombie && s.ended < s.threads }

// A thread's flags.
const (
	exiting      = 0x4      // PF_EXITING
	enteredExit  = 0x8      // PF_POSTCOREDUMP, which is set before the stop for a tracer
	dumper       = 0x200    // PF_DUMPCORE
	kernelThread = 0x200000 // PF_KTHREAD
)

func (s *survey) add(t task) error {
	status, statusErr := t.read("status")
	stat, statErr := t.read("stat")
	if err := errors.Join(statusErr, statErr); err != nil {
		return err
	}
	status = "\n" + status
	text := func(key string) string { value, _ := field(status, key); return value }
	number := func(key string) int { n, _ := strconv.Atoi(text(key)); return n }
	id := number("Pid")
	if id != 0 && id == number("Tgid") { // It is listed until the process is reaped.
		s.PID, s.Parent, s.Name, s.threads = id, number("PPid"), text("Name"), number("Threads")
		s.Init = id == 1 || strings.HasSuffix(text("NSpid"), "\t1")
	}
	tracer := number("TracerPid") // 0 for one outside the namespace
	state, _, _ := strings.Cut(text("State"), " ")
	if state == "Z" || state == "X" {
		s.ended, s.zombieTracer = s.ended+1, max(s.zombieTracer, tracer)
		return nil
	}
	if s.Zombie { // the first live thread: one that has ended has no descriptors
		s.Zombie, s.Signalfd = false, t.signalfds()
	}
	flags := statFlags(stat)
	s.Exiting = s.Exiting && flags&(exiting|enteredExit) != 0
	s.Dumping = s.Dumping || number("CoreDumping") == 1
	s.Kernel = flags&kernelThread != 0
	s.Tracer = max(s.Tracer, tracer)
	s.Traced = s.Traced || tracer != 0 || state == "t"
	if cgroups, _ := t.read("cgroup"); cgroups != s.cgroups {
		s.cgroups, s.Freezer = cgroups, cmp.Or(s.Freezer, findFreezer(cgroups, s.mountinfo))
	}
	switch state {
	case "T", "t":
		s.Stopped = true
	case "D":
		// So are the threads that a freezer keeps, and those that wait for a core dump.
		if !s.Freezer.HoldsSIGKILL && (!s.Dumping || flags&dumper != 0) {
			s.Uninterruptible = id
		}
	case "I":
		s.lastAsleep = t
	case "S":
		set, waits, hidden := t.sigwait()
		if waits {
			s.Waiters = append(s.Waiters, Waiter{id, set})
		}
		s.lastAsleep, s.WaitersHidden = t, s.WaitersHidden || hidden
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

// processOf returns the process that has this thread, or the id itself if procfs does not tell.
func processOf(id int) int {
	status, _ := os.ReadFile("/proc/" + strconv.Itoa(id) + "/status")
	value, _ := field(string(status), "Tgid")
	pid, _ := strconv.Atoi(value)
	return cmp.Or(pid, id)
}
