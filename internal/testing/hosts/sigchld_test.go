//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The flags of SIGCHLD's action tell the kernel what to do with children. A mask leaves
// them in force, and so must a hold.

// childFlags returns SA_NOCLDSTOP and SA_NOCLDWAIT, and which word of an action has them.
func childFlags() (noStop, noWait uint32, word int) {
	const pointerWords = strconv.IntSize / 32
	switch {
	case freebsd:
		return 8, 0x20, 2
	case !linux:
		return 8, 0x20, 3
	case strings.HasPrefix(runtime.GOARCH, "mips"):
		return 1, 0x10000, 0
	case runtime.GOARCH == "ppc64" || runtime.GOARCH == "s390x":
		return 1, 2, 3
	}
	return 1, 2, pointerWords
}

func TestAHoldOfSIGCHLDKeepsSA_NOCLDWAIT(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("qemu-user does not pass SA_NOCLDWAIT on to the kernel")
	}
	for name, before := range map[string]func(*testing.T){
		"with a handler": func(*testing.T) {},
		"by default":     func(t *testing.T) { setDefault(t, chld) },
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				before(t)
				_, noWait, word := childFlags()
				act := saveAction(t, chld)
				act.words()[word] |= noWait
				restoreAction(t, chld, act)
				leavesNoZombie := func(when string) {
					cmd := kt.Self(t, "exit7")
					kt.Must(t, cmd.Start())
					_, err := kt.Wait4(-1, 0)
					kt.Equal(t, "the error of wait4 "+when, err, error(syscall.ECHILD))
				}
				leavesNoZombie("before the hold")
				h := kt.Hold(t, chld)
				leavesNoZombie("during the hold")
				kt.Must(t, h.Release())
				leavesNoZombie("after the hold")
			})
		})
	}
}

func TestAHoldOfSIGCHLDKeepsSA_NOCLDSTOP(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Isolate(t, func() {
		noStop, _, word := childFlags()
		act := saveAction(t, chld)
		act.words()[word] |= noStop
		restoreAction(t, chld, act)
		cmd := kt.Self(t, "sleep")
		kt.Must(t, cmd.Start())
		defer cmd.Process.Kill()

		h := kt.Hold(t, chld)
		kt.Must(t, cmd.Process.Signal(syscall.SIGSTOP))
		kt.Fate(t, cmd.Process.Pid, 0)
		if info, err := h.Wait(kt.Within(t, kt.Briefly)); err == nil {
			t.Fatalf("a child that stopped has sent %v", info)
		}
		kt.Must(t, cmd.Process.Kill())
		kt.Take(t, h, chld)
	})
}

func TestSIGCHLDKeepsItsFirstChild(t *testing.T) {
	kt.NeedExactPending(t)
	if !linux && !freebsd {
		t.Skip("this kernel does not name the child")
	}
	kt.Isolate(t, func() {
		h := kt.Hold(t, chld)
		var pids []int
		for range 3 {
			pid, errno := forkWorker(0, chld, 0)
			kt.Equal(t, "fork", errno, 0)
			// FreeBSD withdraws the SIGCHLD of a child that is reaped, so none is.
			kt.Eventually(t, "SIGCHLD is pending", func() bool { return h.Pending() != empty })
			pids = append(pids, pid)
		}
		info := kt.Take(t, h, chld)
		kt.Equal(t, "origin", info.Origin, sigmask.OriginChild)
		kt.Equal(t, "child", info.PID, pids[0])
	})
}
