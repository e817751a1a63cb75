//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"errors"
	"math"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const onlyCheck = syscall.Signal(0)

func TestQueueRefusesBadArguments(t *testing.T) {
	for _, pid := range []int{0, -1, math.MinInt} {
		kt.Fails(t, sigmask.Queue(pid, onlyCheck, 0), syscall.EINVAL, "Queue", "above 0")
	}
	kt.Fails(t, sigmask.Queue(os.Getpid(), syscall.Signal(200), 0), syscall.EINVAL, "200")
	if strconv.IntSize == 64 {
		beyond := math.MaxInt>>31 + 1 // 1<<32
		kt.Fails(t, sigmask.Queue(os.Getpid(), onlyCheck, beyond), syscall.EINVAL, "32 bits")
		kt.Fails(t, sigmask.Queue(beyond+os.Getpid(), onlyCheck, 0), syscall.ESRCH)
	}
}

func endedPID(t *testing.T) int {
	cmd := kt.Self(t, "exit7")
	cmd.Run()
	kt.Equal(t, "exit code", cmd.ProcessState.ExitCode(), 7)
	return cmd.Process.Pid
}

func TestQueuePassesErrorsThrough(t *testing.T) {
	if kt.RTMin == 0 {
		kt.Fails(t, sigmask.Queue(os.Getpid(), onlyCheck, 0), errors.ErrUnsupported, "Queue")
		return
	}
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
		kt.Must(t, sigmask.Queue(os.Getpid(), onlyCheck, 0))
		kt.Fails(t, sigmask.Queue(endedPID(t), onlyCheck, 0), syscall.ESRCH)
		kt.LimitQueue(t, 10)
		var err error
		for sent := 0; err == nil && sent < 1000; sent++ {
			err = sigmask.Queue(os.Getpid(), rt, 0)
		}
		kt.Fails(t, err, syscall.EAGAIN, "SIGRTMIN+1")
	})
}

func TestQueueWithoutPermission(t *testing.T) {
	kt.Realtime(t, 0)
	if os.Getuid() != 0 {
		t.Skip("only root can start a process that it then may not signal")
	}
	kt.Isolate(t, func() {
		c := kt.StartIdler(t, plainStart)
		defer c.Stop()
		if err := syscall.Setuid(65534); err != nil {
			kt.SkipInChild("cannot change the user: " + err.Error())
		}
		kt.Fails(t, sigmask.Queue(c.Process.Pid, usr1, 0), syscall.EPERM)
	})
}

// obstacles are all that can stand between a signal and its default action.
func obstacles(t *testing.T, sig syscall.Signal) map[string]func() {
	all := map[string]func(){
		"nothing": func() {},
		"Notify":  func() { kt.Notify(sig) },
		"Ignore":  func() { signal.Ignore(sig) },
		"mask":    func() { kt.Pin(t, sig) },
	}
	if kt.CanHold && sigmask.Safe().Has(sig) {
		all["hold"] = func() { kt.Hold(t, sig) }
	}
	return all
}

func TestRaiseDefaultEndsTheProcess(t *testing.T) {
	for _, sig := range []syscall.Signal{term, syscall.SIGQUIT, usr1, syscall.SIGKILL} {
		for name, obstacle := range obstacles(t, sig) {
			if sig != term && name != "nothing" {
				continue
			}
			kt.Run(t, sigmask.Name(sig)+" "+name, func(t *testing.T) {
				kt.Child{DiesOf: sig}.Run(t, func() {
					obstacle()
					kt.ReadyToDie()
					t.Fatal(sigmask.RaiseDefault(sig))
				})
			})
		}
	}
}

func TestRaiseDefaultStopsAndLeavesAllAsBefore(t *testing.T) {
	const tstp = syscall.SIGTSTP
	for name, obstacle := range obstacles(t, tstp) {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				obstacle()
				kt.Pin(t)
				state := func() [3]sigmask.SigSet {
					var view kt.View
					if kt.HasView {
						view = kt.OwnView(t)
					}
					return [3]sigmask.SigSet{kt.OwnMask(t), view.Caught, view.Ignored}
				}
				before := state()
				for _, sig := range []syscall.Signal{tstp, syscall.SIGSTOP} {
					kt.ExpectStop(sig)
					kt.Must(t, sigmask.RaiseDefault(sig))
					kt.AwaitSender(t)
					kt.Equal(t, "mask, caught and ignored", state(), before)
				}
			})
		})
	}
}

func TestRaiseDefaultOfASignalIgnoredByDefault(t *testing.T) {
	kt.Isolate(t, func() {
		c := kt.Notify(syscall.SIGWINCH, syscall.SIGCONT)
		kt.Must(t, errors.Join(sigmask.RaiseDefault(syscall.SIGWINCH), sigmask.RaiseDefault(syscall.SIGCONT)))
		kt.Equal(t, "notified", kt.Notified(c), 0)
		kt.Fails(t, sigmask.RaiseDefault(onlyCheck), syscall.EINVAL, "RaiseDefault")
	})
}
