//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

const (
	hup, term, usr1, usr2  = syscall.SIGHUP, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2
	tstp, ttin, ttou, cont = syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU, syscall.SIGCONT
	chld, prof             = syscall.SIGCHLD, syscall.SIGPROF

	linux, freebsd = runtime.GOOS == "linux", runtime.GOOS == "freebsd"
	openbsd, macOS = runtime.GOOS == "openbsd", runtime.GOOS == "darwin"

	hasRealtime = linux || freebsd
)

var (
	of    = sigmask.Of
	empty sigmask.SigSet
)

const keepMainVar = "SIGMASK_TEST_KEEP_MAIN_THREAD"

// mainThread is there in a child that was set up by keepMainThread.
var mainThread = make(kt.ParkedThread)

// keepMainThread is a [kt.Child.Setup] that keeps the test off the main thread.
func keepMainThread(cmd *exec.Cmd) { cmd.Env = append(cmd.Env, keepMainVar+"=1") }

func init() {
	if os.Getenv(keepMainVar) != "" {
		runtime.LockOSThread()
	}
}

func TestMain(m *testing.M) {
	if os.Getenv(keepMainVar) != "" && strings.HasPrefix(os.Args[1], "-test.") {
		go func() { os.Exit(m.Run()) }()
		for f := range mainThread {
			f()
		}
	}
	program.Main(m, kt.Roles{
		"section-as-init":      sectionAsInit,
		"section-until-ctrl-z": sectionUntilCtrlZ,
		"echo": func() {
			fmt.Print(os.Args[2])
			syscall.Exit(0) // before -cover can add its line
		},
		"terminate-parent": func() {
			time.Sleep(10 * time.Millisecond) // the parent is likely to be waiting by then
			syscall.Kill(os.Getppid(), term)
		},
		"sleep": func() { time.Sleep(kt.Patience) },
	})
}

// cpuTime returns how long this process has run. Other processes do not add to it.
func cpuTime(t *testing.T) time.Duration {
	var usage syscall.Rusage
	kt.Must(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// blocks reports whether the kernel has sig in the calling thread's mask. Unlike
// [kt.OwnMask], it works in a sandbox.
func blocks(t *testing.T, sig syscall.Signal) bool {
	var mask sigmask.Native
	kt.Equal(t, "sigprocmask", unblock(nil, unsafe.Pointer(&mask)), 0)
	return sigmask.FromNative(mask).Has(sig)
}

// letIn unblocks sig on the calling thread without telling the library.
func letIn(t *testing.T, sig syscall.Signal) {
	set := of(sig).Native()
	kt.Equal(t, "sigprocmask", unblock(unsafe.Pointer(&set), nil), 0)
}
