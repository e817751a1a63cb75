//go:build cgo

package cthread

import (
	"os"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// killFor gives this thread a filter such as one that has only the calls of the manual.
func killFor(t *testing.T, call uint32) {
	code := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, {Code: unix.BPF_JMP | unix.BPF_JEQ, K: call, Jf: 1},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_TRAP}, {Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW},
	}
	kt.Must(t, unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
	program := unix.SockFprog{Len: uint16(len(code)), Filter: &code[0]}
	if _, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, 0, uintptr(unsafe.Pointer(&program))); errno != 0 {
		kt.SkipInChild("cannot install a seccomp filter: " + errno.Error())
	}
}

func TestReleaseGivesACHandlerTheWholeSiginfo(t *testing.T) {
	for kind, sig := range map[string]syscall.Signal{"standard": usr1, "realtime": kt.Realtime(t, 1)} {
		for name, prepare := range map[string]func(*testing.T){
			"":                        func(*testing.T) {},
			" under a seccomp filter": func(t *testing.T) { killFor(t, unix.SYS_RT_TGSIGQUEUEINFO) },
			" after a failed Exec": func(t *testing.T) {
				kt.Fails(t, sigmask.Exec(kt.TruncatedProgram(), nil, nil, sigmask.ExecAttr{Blocked: sigmask.Of(sig)}), syscall.ENOEXEC)
			},
		} {
			kt.Run(t, kind+name, func(t *testing.T) {
				kt.Child{Setup: kt.WithTruncatedProgram(t)}.Run(t, func() {
					runtime.LockOSThread()
					kt.Must(t, InstallKeeper(sig))
					handOn := func(nth int, send func()) (fromTimer bool, killer int) {
						h := kt.Hold(t, sig)
						send()
						kt.AwaitPending(t, h, sig)
						prepare(t)
						kt.Must(t, h.Release())
						// Under a filter, the handler may be running on another thread.
						kt.Eventually(t, "the handler has run", func() bool { calls, _, _ := Kept(); return calls >= nth })
						calls, fromTimer, killer := Kept()
						kt.Equal(t, "calls", calls, nth)
						return fromTimer, killer
					}
					fromTimer, _ := handOn(1, func() { kt.Must(t, FireTimer(sig)) })
					kt.Equal(t, "the timer's code and pointer", fromTimer, true)
					_, killer := handOn(2, func() { kt.Send(t, sig, 1) })
					kt.CheckSender(t, sigmask.Info{Origin: sigmask.OriginKill, PID: killer, UID: os.Getuid()}, sigmask.OriginKill, os.Getppid())
				})
			})
		}
	}
}

// Every thread blocks the signal, so Release cannot raise it.
func TestAPointerOutlastsAHoldThatPutsItsSignalBack(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		kt.Must(t, InstallKeeper(rt))
		h, thread := kt.Hold(t, rt), kt.Pin(t)
		kt.Must(t, FireTimer(rt))
		kt.AwaitPending(t, h, rt)
		kt.ChildState(t, kt.StartWith(sigmask.Child{})) // which takes it out of the kernel's queue
		kt.Must(t, h.Release())
		_, err := thread.Unblock(sigmask.Of(rt))
		kt.Must(t, err)
		calls, fromTimer, _ := Kept()
		kt.Equal(t, "calls", calls, 1)
		kt.Equal(t, "the timer's code and pointer", fromTimer, true)
	})
}
