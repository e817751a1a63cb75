//go:build amd64 || arm64

package masks_test

import (
	"runtime"
	"runtime/debug"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

// signalInNextMaskCall has this thread get sig when it has entered its next rt_sigprocmask,
// and before that takes effect. A seccomp filter makes each such call wait for a
// supervisor. The signal ends the first wait, and the kernel starts the call again.
func signalInNextMaskCall(t *testing.T, sig syscall.Signal) {
	// The waiting thread keeps its P, and the runtime could not stop it.
	runtime.GOMAXPROCS(4)
	debug.SetGCPercent(-1)
	listeners, id := make(chan uintptr), kt.ThreadID()
	kt.NewThread() <- func() {
		listener := <-listeners
		for first := true; ; {
			var call [10]uint64 // struct seccomp_notif, which starts with an id
			if _, _, errno := unix.Syscall(unix.SYS_IOCTL, listener, unix.SECCOMP_IOCTL_NOTIF_RECV, uintptr(unsafe.Pointer(&call))); errno != 0 {
				continue
			}
			if first {
				first = false
				kt.SignalThread(t, id, sig)
				continue
			}
			answer := [3]uint64{call[0], 0, unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE << 32}
			unix.RawSyscall(unix.SYS_IOCTL, listener, unix.SECCOMP_IOCTL_NOTIF_SEND, uintptr(unsafe.Pointer(&answer)))
		}
	}
	code := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, {Code: unix.BPF_JMP | unix.BPF_JEQ, K: unix.SYS_RT_SIGPROCMASK, Jf: 1},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_USER_NOTIF}, {Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW},
	}
	kt.Must(t, unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
	// The flag TSYNC_ESRCH does nothing here, but a kernel that knows it can let a call go on.
	listener, _, errno := unix.RawSyscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER,
		unix.SECCOMP_FILTER_FLAG_NEW_LISTENER|unix.SECCOMP_FILTER_FLAG_TSYNC_ESRCH,
		uintptr(unsafe.Pointer(&unix.SockFprog{Len: uint16(len(code)), Filter: &code[0]})))
	if errno != 0 {
		kt.SkipInChild("needs a seccomp filter with a supervisor: " + errno.Error())
	}
	listeners <- listener
}

func TestAMaskCallThatTheHandlerOvertakesIsRedone(t *testing.T) {
	const usr1 = syscall.SIGUSR1
	rt := kt.Realtime(t, 1)
	for name, change := range map[string]func(*sigmask.Thread, sigmask.SigSet) (sigmask.SigSet, error){
		"Block": (*sigmask.Thread).Block, "SetMask": (*sigmask.Thread).SetMask,
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				h, thread := kt.Hold(t, rt), kt.Pin(t)
				signalInNextMaskCall(t, rt)
				old, err := change(thread, sigmask.Of(usr1))
				kt.Must(t, err)
				kt.Equal(t, "the old mask", old, sigmask.SigSet{})
				kt.Equal(t, "the kernel's mask", kt.OwnMask(t), sigmask.Of(usr1, rt))
				kt.Take(t, h, rt)
			})
		})
	}
}
