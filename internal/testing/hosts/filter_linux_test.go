//go:build amd64 || arm64

package hosts

import (
	"os"
	"runtime"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A match is a system call, or the uses of one whose argument is in a range.
type match struct {
	number      uint32
	arg         uint32 // counted from 1, or 0 for every use
	least, most uint32
}

func every(number uint32) match  { return match{number: number} }
func fcntl(command uint32) match { return match{unix.SYS_FCNTL, 2, command, command} }

// calls has each call that the manual names, as it names it.
var calls = map[string]match{
	"clock_gettime":          every(unix.SYS_CLOCK_GETTIME),
	"close":                  every(unix.SYS_CLOSE),
	"epoll_create1":          every(unix.SYS_EPOLL_CREATE1),
	"epoll_ctl":              every(unix.SYS_EPOLL_CTL),
	"epoll_pwait":            every(unix.SYS_EPOLL_PWAIT),
	"eventfd2":               every(unix.SYS_EVENTFD2),
	"fcntl(F_DUPFD_CLOEXEC)": fcntl(unix.F_DUPFD_CLOEXEC),
	"fcntl(F_GETFL)":         fcntl(unix.F_GETFL),
	"fcntl(F_GETOWN)":        fcntl(unix.F_GETOWN),
	"fcntl(F_SETFL)":         fcntl(unix.F_SETFL),
	"fcntl(F_SETOWN)":        fcntl(unix.F_SETOWN),
	"fstat":                  every(unix.SYS_FSTAT),
	"getdents64":             every(unix.SYS_GETDENTS64),
	"getpid":                 every(unix.SYS_GETPID),
	"gettid":                 every(unix.SYS_GETTID),
	"getuid":                 every(unix.SYS_GETUID),
	"kill":                   every(unix.SYS_KILL),
	"nanosleep":              every(unix.SYS_NANOSLEEP),
	"newfstatat":             every(unix.SYS_NEWFSTATAT),
	"openat":                 every(unix.SYS_OPENAT),
	"pread64":                every(unix.SYS_PREAD64),
	"prlimit64":              every(unix.SYS_PRLIMIT64),
	"read":                   every(unix.SYS_READ),
	"rt_sigaction":           every(unix.SYS_RT_SIGACTION),
	"rt_sigpending":          every(unix.SYS_RT_SIGPENDING),
	"rt_sigprocmask":         every(unix.SYS_RT_SIGPROCMASK),
	"rt_sigqueueinfo":        every(unix.SYS_RT_SIGQUEUEINFO),
	"rt_sigreturn":           every(unix.SYS_RT_SIGRETURN),
	"rt_sigsuspend":          every(unix.SYS_RT_SIGSUSPEND),
	"rt_sigtimedwait":        every(unix.SYS_RT_SIGTIMEDWAIT),
	"signalfd4":              every(unix.SYS_SIGNALFD4),
	"tgkill":                 every(unix.SYS_TGKILL),
	"timer_create":           every(unix.SYS_TIMER_CREATE),
	"timer_delete":           every(unix.SYS_TIMER_DELETE),
	"timer_settime":          every(unix.SYS_TIMER_SETTIME),
	"wait4":                  every(unix.SYS_WAIT4),
	"write":                  every(unix.SYS_WRITE),
}

// ownUses tells the library's uses of a call from those that the runtime or the test
// cannot live without. Its other calls of that kind have no such argument: without them
// no thread starts, no handler returns, no goroutine leaves the poller and no child is
// started.
var ownUses = map[string]match{
	"epoll_pwait":   {unix.SYS_EPOLL_PWAIT, 3, 1, 16},                // the runtime asks for 128 events
	"read":          {unix.SYS_READ, 3, 4097, 1 << 20},               // of a signalfd
	"clock_gettime": {unix.SYS_CLOCK_GETTIME, 1, 1 << 31, 1<<32 - 1}, // of a thread's CPU clock
	"nanosleep":     every(unix.SYS_NANOSLEEP),                       // the runtime spins instead
}

func init() {
	// With these clocks the vDSO tells the runtime the time. Others take a system call.
	source, _ := os.ReadFile("/sys/devices/system/clocksource/clocksource0/current_clocksource")
	if name := string(source); name == "tsc\n" || name == "arch_sys_counter\n" {
		ownUses["clock_gettime"] = every(unix.SYS_CLOCK_GETTIME)
	}
}

// atStartUp are calls without which a new program, which inherits a filter, may not
// get as far as its test.
var atStartUp = []string{"rt_sigaction", "epoll_create1", "epoll_ctl", "eventfd2", "openat", "read", "pread64", "fstat", "newfstatat", "prlimit64"}

// Calls that the library does not make, and that are needed
var (
	// by the runtime, and by the C library and the race detector where they are linked in;
	byRuntime = []uint32{
		unix.SYS_FUTEX, unix.SYS_CLONE, unix.SYS_CLONE3, unix.SYS_EXIT, unix.SYS_EXIT_GROUP, unix.SYS_SIGALTSTACK,
		unix.SYS_MMAP, unix.SYS_MUNMAP, unix.SYS_MPROTECT, unix.SYS_MADVISE, unix.SYS_BRK, unix.SYS_PRCTL,
		unix.SYS_SCHED_YIELD, unix.SYS_SCHED_GETAFFINITY, unix.SYS_RESTART_SYSCALL, unix.SYS_CLOCK_NANOSLEEP,
		unix.SYS_SET_ROBUST_LIST, unix.SYS_RSEQ,
	}
	// by syscall.Exec;
	byExec = []uint32{unix.SYS_EXECVE, unix.SYS_PRLIMIT64}
	// by cmd.Start.
	byStart = []uint32{
		unix.SYS_EXECVE, unix.SYS_PRLIMIT64, unix.SYS_PIPE2, unix.SYS_DUP3, unix.SYS_FCNTL, unix.SYS_OPENAT,
		unix.SYS_WAIT4, unix.SYS_WAITID, unix.SYS_PIDFD_OPEN, unix.SYS_PIDFD_SEND_SIGNAL,
	}
)

// filter gives every thread a seccomp filter, with one verdict for the calls that match
// and another for the rest.
func filter(t *testing.T, matches []match, verdict, otherwise uint32) {
	const (
		load, ret             = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_RET | unix.BPF_K
		equal, atLeast, above = unix.BPF_JMP | unix.BPF_JEQ, unix.BPF_JMP | unix.BPF_JGE, unix.BPF_JMP | unix.BPF_JGT
	)
	// It reads a struct seccomp_data: the number at 0, and from 16 on 8 bytes for each argument.
	var code []unix.SockFilter
	for _, m := range matches {
		if m.arg == 0 {
			code = append(code, unix.SockFilter{Code: load}, unix.SockFilter{Code: equal, K: m.number, Jf: 1})
		} else {
			code = append(code, unix.SockFilter{Code: load}, unix.SockFilter{Code: equal, K: m.number, Jf: 4},
				unix.SockFilter{Code: load, K: 8 + 8*m.arg},
				unix.SockFilter{Code: atLeast, K: m.least, Jf: 2}, unix.SockFilter{Code: above, K: m.most, Jt: 1})
		}
		code = append(code, unix.SockFilter{Code: ret, K: verdict})
	}
	code = append(code, unix.SockFilter{Code: ret, K: otherwise})

	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	kt.Must(t, unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
	program := unix.SockFprog{Len: uint16(len(code)), Filter: &code[0]}
	unsynced, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_TSYNC, uintptr(unsafe.Pointer(&program)))
	if errno == unix.ENOSYS || errno == unix.EPERM {
		kt.SkipInChild("cannot install a seccomp filter: " + errno.Error())
	}
	kt.Equal(t, "seccomp", errno, 0)
	kt.Equal(t, "a thread that did not get the filter", unsynced, 0)
}
