//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestInfoOfKill(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, term)
		kt.Send(t, term, 1)
		kt.CheckSender(t, kt.Take(t, h, term), sigmask.OriginKill, os.Getppid())
	})
}

func TestInfoOfThreadKill(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, term)
		kt.Must(t, kt.Pin(t).Kill(term))
		kt.CheckSender(t, kt.Take(t, h, term), sigmask.OriginThread, os.Getpid())
	})
}

// Each value goes both ways: through the handler, and from the kernel's queue.
func TestInfoOfQueue(t *testing.T) {
	rt := kt.Realtime(t, 2)
	kt.NeedHold(t)
	kt.Child{Inherit: kt.BlockAtStart(t, usr2)}.Run(t, func() {
		h := kt.Hold(t, usr1, usr2, rt)
		for _, value := range []int{0, 7, -1, 0x12345678, -1 << 31, 1<<31 - 1} {
			for _, sig := range []syscall.Signal{usr1, usr2, rt} {
				kt.Must(t, sigmask.Queue(os.Getpid(), sig, value))
				info := kt.Take(t, h, sig)
				kt.CheckSender(t, info, sigmask.OriginQueue, os.Getpid())
				kt.Equal(t, "value", info.Value, value)
			}
		}
	})
}

func TestInfoOfAChild(t *testing.T) {
	const exited, killed = 1, 2
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, syscall.SIGCHLD)
		check := func(pid, code, status int) {
			info := kt.Take(t, h, syscall.SIGCHLD)
			kt.CheckSender(t, info, sigmask.OriginChild, pid)
			if info.Origin == sigmask.OriginUnknown {
				code, status = 0, 0
			}
			kt.Equal(t, "code", info.Code, code)
			kt.Equal(t, "status", info.Status, status)
		}
		cmd := kt.Self(t, "exit7")
		kt.Must(t, cmd.Start())
		check(cmd.Process.Pid, exited, 7)
		cmd.Wait()

		c := kt.StartIdler(t, plainStart)
		kt.Must(t, c.Process.Kill())
		check(c.Process.Pid, killed, int(syscall.SIGKILL))
	})
}

func TestInfoOfTheTerminal(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Setup: kt.OnTerminal(t)}.Run(t, func() {
		h := kt.Hold(t, syscall.SIGINT)
		_, err := unix.Write(kt.KeyboardFD, []byte{'C' & 0x1f})
		kt.Must(t, err)
		kt.CheckSender(t, kt.Take(t, h, syscall.SIGINT), sigmask.OriginKernel, -1)
	})
}

func TestInfoOfAnIntervalTimer(t *testing.T) {
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, syscall.SIGALRM)
		kt.StartIntervalTimer(t)
		kt.CheckSender(t, kt.Take(t, h, syscall.SIGALRM), sigmask.OriginTimer, -1)
	})
}

func needTimerOrigin(t *testing.T) {
	if kt.Emulator != "" && strings.HasPrefix(runtime.GOARCH, "mips") {
		t.Skip("qemu-user passes on the host's SI_TIMER, which MIPS numbers differently")
	}
}

func TestInfoOfAPOSIXTimer(t *testing.T) {
	needTimerOrigin(t)
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, rt)
		kt.StartPOSIXTimer(t, rt, 42)
		info := kt.Take(t, h, rt)
		kt.CheckSender(t, info, sigmask.OriginTimer, -1)
		kt.Equal(t, "value", info.Value, 42)
	})
}

func TestInfoWhenTheKernelHadNoRoomForIt(t *testing.T) {
	kt.SkipOnGVisor(t, "refuses a kill for which it has no room")
	rt, other := kt.Realtime(t, 1), kt.Realtime(t, 2)
	kt.NeedHold(t)
	kt.Child{Inherit: kt.BlockAtStart(t, rt, other)}.Run(t, func() {
		kt.LimitQueue(t, 0)
		for sigmask.Queue(os.Getpid(), other, 0) == nil {
		}
		kt.Send(t, rt, 1)
		info := kt.Take(t, kt.Hold(t, rt), rt)
		kt.CheckSender(t, info, sigmask.OriginUnknown, -1)
	})
}

func TestInfoPrintsWhatIsKnown(t *testing.T) {
	for want, info := range map[string]sigmask.Info{
		"SIGTERM (origin=kill pid=812 uid=0)":                   {Signal: term, Origin: sigmask.OriginKill, PID: 812},
		"SIGUSR1 (origin=queue pid=5 uid=6 value=0)":            {Signal: usr1, Origin: sigmask.OriginQueue, PID: 5, UID: 6},
		"SIGHUP (origin=kernel)":                                {Signal: hup, Origin: sigmask.OriginKernel, PID: -1, UID: -1},
		"SIGCHLD (origin=child pid=9 uid=1000 code=1 status=0)": {Signal: syscall.SIGCHLD, Origin: sigmask.OriginChild, Code: 1, PID: 9, UID: 1000},
		"0 (origin=unknown)":                                    {},
	} {
		kt.Equal(t, "%v", fmt.Sprint(info), want)
	}
	var out strings.Builder
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "got", sigmask.Info{Signal: term, Origin: sigmask.OriginKill, PID: 812, UID: -1})
	if want := `"got":{"signal":"SIGTERM","origin":"kill","pid":812}`; !strings.Contains(out.String(), want) {
		t.Fatalf("logged %s, want %s in it", out.String(), want)
	}
}
