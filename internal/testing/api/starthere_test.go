//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"context"
	"errors"
	"maps"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func eachLauncher(t *testing.T, test func(*testing.T, kt.Launcher)) {
	for name, launch := range kt.Launchers {
		kt.Run(t, name, func(t *testing.T) { test(t, launch) })
	}
}

func startHere(c sigmask.Child) kt.Launcher { return kt.Launchers["cmd.Start"].Here(c) }

func TestStartHereGivesExactlyTheChosenState(t *testing.T) {
	eachLauncher(t, func(t *testing.T, launch kt.Launcher) {
		kt.Child{Inherit: kt.BlockAtStart(t, syscall.SIGALRM)}.Run(t, func() {
			both := of(hup, syscall.SIGINT)
			signal.Ignore(hup, syscall.SIGINT)
			kt.Pin(t, usr2)
			if kt.CanHold {
				kt.Hold(t, usr1, syscall.SIGWINCH)
			}
			for _, c := range []sigmask.Child{{Blocked: of(usr1), Default: of(hup)}, {Blocked: of(usr2, syscall.SIGPIPE), Default: sigmask.Full()}, {}} {
				mask, ignored := kt.ChildState(t, launch.Here(c))
				kt.Equal(t, "the child's mask", mask, c.Blocked)
				kt.Equal(t, "ignored in the child", ignored, both.Minus(c.Default))
				kt.Equal(t, "the caller's mask", kt.OwnMask(t), of(usr2, syscall.SIGALRM))
			}
		})
	})
}

func TestStartHereCallsStartOnceOnTheCallersThread(t *testing.T) {
	kt.Isolate(t, func() {
		for _, locked := range []bool{false, true} {
			if locked {
				runtime.LockOSThread()
			}
			caller, calls := kt.ThreadID(), 0
			kt.Must(t, sigmask.StartHere(sigmask.Child{Blocked: of(usr1)}, func() error {
				calls++
				kt.Equal(t, "on another thread", locked && kt.ThreadID() != caller, false)
				kt.Equal(t, "the mask in start", kt.OwnMask(t), of(usr1))
				return nil
			}))
			kt.Equal(t, "calls", calls, 1)
			kt.Equal(t, "locked afterwards", kt.Locked(), locked)
		}
	})
}

func TestStartHereReturnsTheErrorOfStartAsItIs(t *testing.T) {
	kt.Isolate(t, func() {
		kt.Pin(t, usr2)
		signal.Ignore(hup)
		for _, want := range []error{syscall.EAGAIN, &os.PathError{Op: "fork/exec", Err: syscall.ENOENT}, errors.Join(os.ErrClosed)} {
			got := sigmask.StartHere(sigmask.Child{Blocked: of(usr1), Default: sigmask.Full()}, func() error { return want })
			kt.Equal(t, "the error", got, want)
		}
		kt.Equal(t, "the caller's mask", kt.OwnMask(t), of(usr2))
		_, ignored := kt.ChildState(t, (*exec.Cmd).Start)
		kt.Equal(t, "ignored in a later child", ignored, of(hup))
	})
}

func TestStartHereRefusesANilStart(t *testing.T) {
	kt.Fails(t, sigmask.StartHere(sigmask.Child{}, nil), syscall.EINVAL, "StartHere", "nil")
}

// whileBlocking has the two ways in which a caller runs f with set blocked on its thread.
var whileBlocking = map[string]func(t *testing.T, set sigmask.SigSet, f func()){
	"Do": func(t *testing.T, set sigmask.SigSet, f func()) {
		kt.Must(t, sigmask.Do(set, func() error { f(); return nil }))
	},
	"Pin": func(t *testing.T, set sigmask.SigSet, f func()) {
		thread := kt.Pin(t, set.Signals()...)
		f()
		kt.Must(t, thread.Unpin())
	},
}

func TestStartHereLetsInNoSignalThatIsPendingForItsThread(t *testing.T) {
	for name, block := range whileBlocking {
		for from, inherited := range map[string][]os.Signal{"": nil, " and from the start": {usr2}} {
			kt.Run(t, "blocked by "+name+from, func(t *testing.T) {
				kt.Child{Inherit: kt.BlockAtStart(t, inherited...)}.Run(t, func() {
					signal.Ignore(hup)
					c := kt.Notify(usr2)
					block(t, of(usr2, term), func() {
						kt.RaiseHere(t, usr2)
						unchanged := func() {
							thread := kt.Pin(t)
							pending, err := thread.Pending()
							kt.Must(t, errors.Join(err, thread.Unpin()))
							kt.Equal(t, "pending", pending, of(usr2))
							kt.Equal(t, "the caller's mask", kt.OwnMask(t), of(usr2, term))
							kt.Equal(t, "signals for os/signal", kt.Notified(c), 0)
							if linux && kt.HasView {
								kt.Equal(t, "pending for the thread", kt.OwnView(t).Threads[kt.ThreadID()].Pending.Has(usr2), true)
							}
						}
						err := sigmask.StartHere(sigmask.Child{Default: sigmask.Full()}, func() error {
							t.Error("start has been called")
							return nil
						})
						kt.Fails(t, err, syscall.EBUSY, "StartHere", "SIGUSR2")
						unchanged()

						mask, ignored := kt.ChildState(t, startHere(sigmask.Child{Blocked: of(usr2)}))
						kt.Equal(t, "the mask of a child that is to block it", mask, of(usr2))
						kt.Equal(t, "ignored in that child", ignored, of(hup))
						unchanged()
					})
					if inherited == nil {
						kt.Receive(t, "SIGUSR2 once it is unblocked", c)
					}
				})
			})
		}
	}
}

// The backlog is the process's, so it is no reason for EBUSY.
func TestStartHereDuringARealtimeHold(t *testing.T) {
	kt.NeedHold(t)
	kt.NeedExactPending(t)
	rt := kt.Realtime(t, 1)
	around := map[string]func(*testing.T, sigmask.SigSet, func()){"nothing": func(_ *testing.T, _ sigmask.SigSet, f func()) { f() }}
	maps.Copy(around, whileBlocking)
	for name, block := range around {
		for from, inherited := range map[string][]os.Signal{"": nil, " and from the start": {rt}} {
			kt.Run(t, "blocked by "+name+from, func(t *testing.T) {
				kt.Child{Inherit: kt.BlockAtStart(t, inherited...)}.Run(t, func() {
					runtime.LockOSThread()
					h, n := kt.Hold(t, rt), kt.Backlog(100)
					if inherited == nil {
						kt.Meet(t, h, rt)
					}
					for _, launch := range kt.Launchers {
						kt.QueueSelf(t, rt, n)
						block(t, of(rt), func() {
							mask, _ := kt.ChildState(t, launch.Here(sigmask.Child{Blocked: of(usr1)}))
							kt.Equal(t, "the child's mask", mask, of(usr1))
						})
						var values []int
						for range n {
							values = append(values, kt.Take(t, h, rt).Value)
						}
						if inherited == nil { // threads that meet the signal can swap values
							slices.Sort(values)
						}
						for i, value := range values {
							kt.Equal(t, "value", value, i)
						}
						kt.Equal(t, "left over", h.Pending(), empty)
					}
					kt.Must(t, h.Release())
					kt.Equal(t, "the caller's mask", kt.OwnMask(t), of(inherited...))
				})
			})
		}
	}
}

func TestPdeathsigOfStartHereFiresWithTheThread(t *testing.T) {
	if !linux {
		t.Skip("only Linux ties Pdeathsig to a thread")
	}
	eachLauncher(t, func(t *testing.T, launch kt.Launcher) {
		kt.Isolate(t, func() {
			thread := kt.NewThread()
			for id := 0; ; thread = kt.NewThread() { // the main one would not end with its goroutine
				if thread.Run(func() { id = kt.ThreadID() }); id != os.Getpid() {
					break
				}
			}
			var child *kt.Idler
			thread.Run(func() {
				child = kt.StartIdler(t, func(cmd *exec.Cmd) error {
					cmd.SysProcAttr = kt.DieWithParent(t)
					return launch.Here(sigmask.Child{})(cmd)
				})
			})
			close(thread)
			kt.Equal(t, "the child", kt.Fate(t, child.Process.Pid, 0), "killed by SIGKILL")
			child.Stop()
		})
	})
}

// A raising context calls raise when cmd.Start asks it, just before the fork.
type raising struct {
	context.Context
	raise func()
}

func (c raising) Done() <-chan struct{} { c.raise(); return nil }

// Start's own thread is not the program's, whatever has been sent to it.
func TestStartWorksWithASignalPendingForItsOwnThread(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Inherit: kt.BlockAtStart(t, usr2)}.Run(t, func() {
		self := kt.Self(t, "exit7")
		first := exec.CommandContext(raising{t.Context(), sync.OnceFunc(func() { kt.RaiseHere(t, usr2) })}, self.Path, self.Args[1:]...)
		kt.Must(t, sigmask.Start(first, sigmask.Child{Blocked: of(usr2)}))
		first.Wait()
		mask, _ := kt.ChildState(t, kt.StartWith(sigmask.Child{}))
		kt.Equal(t, "the child's mask", mask, empty)
	})
}
