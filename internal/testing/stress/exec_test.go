//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func upgrades() int { return kt.Count(20, 4) }

const said = "the daemon says "

// watchDaemon runs this test in a child, which must end well, and passes on each number
// that it says.
func watchDaemon(t *testing.T, attr sigmask.Child, hear func(daemon *os.Process, n int)) {
	cmd := kt.Again(t)
	output, err := cmd.StdoutPipe()
	kt.Must(t, err)
	cmd.Stderr = cmd.Stdout
	kt.Must(t, sigmask.Start(cmd, attr))
	defer cmd.Process.Kill()
	var log strings.Builder
	for lines := bufio.NewScanner(output); lines.Scan(); {
		var n int
		if _, err := fmt.Sscanf(lines.Text(), said+"%d", &n); err == nil {
			hear(cmd.Process, n)
		} else {
			log.WriteString(lines.Text() + "\n")
		}
	}
	if err := cmd.Wait(); err != nil {
		t.Fatalf("the daemon has ended with %v:\n%s", err, &log)
	}
}

func TestUpgradesInAStorm(t *testing.T) {
	kt.NeedHold(t)
	if kt.IsChild(t) {
		h := kt.Hold(t, hup, usr2)
		fmt.Println(said, kt.Generation())
		for seen := empty; seen != of(hup, usr2); {
			info, err := h.Wait(kt.Within(t, kt.Patience))
			kt.Must(t, err)
			seen.Add(info.Signal)
		}
		if kt.Generation() < upgrades() {
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(usr2), Ignored: of(hup)})
		}
		return
	}
	last, stop := -1, func() int { return 0 }
	defer func() { stop() }()
	watchDaemon(t, sigmask.Child{Default: sigmask.Full()}, func(daemon *os.Process, generation int) {
		if last = generation; generation == 0 {
			stop = kt.Repeat(func() {
				for range 10 {
					daemon.Signal(hup)
					daemon.Signal(usr2)
				}
				time.Sleep(10 * time.Microsecond) // leave the processor to the daemon
			})
		}
	})
	kt.Equal(t, "upgrades", last, upgrades())
}

// The sender sends a value for each that is taken, so it is sending during each Exec.
func TestValuesCrossUpgradesOnceAndInOrder(t *testing.T) {
	kt.NeedHold(t)
	kt.NeedExactPending(t)
	rt := kt.Realtime(t, 1)
	ahead, eachTakes := kt.Backlog(60), 25
	if kt.IsChild(t) {
		h := kt.Hold(t, rt)
		if kt.Generation() == 0 {
			fmt.Println(said, -1)
		}
		var report strings.Builder
		for range eachTakes {
			fmt.Fprintln(&report, said, kt.Take(t, h, rt).Value)
		}
		h.Pending()
		fmt.Print(&report)
		if kt.Generation() < upgrades() {
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(rt)})
		}
		return
	}
	var values []int
	sent := 0
	watchDaemon(t, sigmask.Child{Blocked: of(rt), Default: sigmask.Full()}, func(daemon *os.Process, value int) {
		if value >= 0 {
			values = append(values, value)
		}
		for ; sent < min(len(values)+ahead, eachTakes*(upgrades()+1)); sent++ {
			kt.Must(t, sigmask.Queue(daemon.Pid, rt, sent))
		}
	})
	kt.Equal(t, "values taken", len(values), sent)
	for i, value := range values {
		if value != i {
			t.Fatalf("from %d on the values are %v", i, values[i:min(i+ahead, len(values))])
		}
	}
}

// Where Exec cannot list the threads, the signal goes from one to the next until all
// block it. It would end with one that had it just then.
func TestASignalStaysPendingAcrossExecBesideManyThreads(t *testing.T) {
	kt.NeedExactPending(t)
	kt.IsolateHold(t, func() {
		h := kt.Hold(t, usr2)
		if kt.Generation() == 0 {
			for range kt.Count(1000, 50) {
				kt.NewThread().Run(func() {})
			}
			kt.KillSelf(t, usr2)
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(usr2)})
		}
		kt.Equal(t, "pending in the new program", h.Pending(), of(usr2))
	})
}

func TestOrderIsStrictAfterExecWhileThreadsAreBorn(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		if kt.Generation() == 0 {
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(rt)})
		}
		h, stop, n := kt.Hold(t, rt), kt.ChurnThreads(), kt.Count(50_000, 2000)
		kt.StartQueueing(rt, n)
		checkOrder(t, drain(t, h, n, nil), 0)
		kt.Report(fmt.Sprint(stop(), " threads born"))
	})
}

// everyCall returns uses of the whole library. Exec may cut any of them short, so they
// check nothing: the witness is the new program.
func everyCall(t *testing.T, met syscall.Signal, attr sigmask.ExecAttr) []func() {
	briefly := func(f func(context.Context)) {
		ctx, cancel := context.WithTimeout(context.Background(), 100*time.Microsecond)
		defer cancel()
		f(ctx)
	}
	pinned := func(f func(*sigmask.Thread)) func() {
		return func() {
			thread := kt.Pin(t, usr1)
			defer thread.Unpin()
			f(thread)
		}
	}
	held := func(sig syscall.Signal, f func(*sigmask.Held)) func() {
		return func() {
			h := kt.Hold(t, sig)
			defer h.Release()
			f(h)
		}
	}
	calls := []func(){
		held(met, func(h *sigmask.Held) {
			kt.QueueHere(t, met)
			briefly(func(ctx context.Context) { h.Wait(ctx) })
		}),
		held(hup, func(h *sigmask.Held) {
			kt.KillSelf(t, hup)
			h.Pending()
			h.TryWait()
		}),
		held(usr2, func(h *sigmask.Held) {
			h.C()
			sigmask.Queue(os.Getpid(), usr2, 1)
		}),
		func() {
			_, stop := kt.NotifyContext(t, t.Context(), term, syscall.SIGTSTP)
			stop()
		},
		pinned(func(thread *sigmask.Thread) { briefly(func(ctx context.Context) { thread.Wait(ctx, of(usr1)) }) }),
		pinned(func(thread *sigmask.Thread) { briefly(func(ctx context.Context) { thread.Suspend(ctx, of(usr2)) }) }),
		pinned(func(thread *sigmask.Thread) {
			thread.Kill(usr1)
			thread.Wait(t.Context(), of(usr1))
		}),
		func() { sigmask.Do(sigmask.Safe(), func() error { return nil }) },
		func() { sigmask.Inspect(os.Getpid()) },
		func() { sigmask.RaiseDefault(syscall.SIGWINCH) },
		func() { sigmask.Exec("/no/such/program", nil, nil, attr) },
	}
	if kt.Emulator == "" { // qemu-user can deadlock in a fork
		calls = append(calls, func() {
			if cmd := kt.Self(t, "exit7"); sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}) == nil {
				cmd.Wait()
			}
		})
	}
	return calls
}

// A signal of the library's that reached the new program would end it before the runtime
// has a handler. An action or a mask that some call had borrowed would show.
func TestExecWhileOthersAreInEveryCall(t *testing.T) {
	met := syscall.SIGALRM
	if kt.RTMin > 0 {
		met = kt.Realtime(t, 1)
	}
	kt.IsolateHold(t, func() {
		attr := sigmask.ExecAttr{Blocked: of(usr2), Ignored: of(hup, met, syscall.SIGTTOU)}
		if kt.Generation() > 0 {
			runtime.LockOSThread()
			kt.Equal(t, "the mask", kt.OwnMask(t), attr.Blocked)
			kt.Equal(t, "SIGHUP is ignored", signal.Ignored(hup), true)
			if kt.HasView {
				kt.Equal(t, "ignored", kt.OwnView(t).Ignored.Intersect(of(syscall.SIGINT, syscall.SIGTSTP, syscall.SIGTTOU)), of(syscall.SIGTTOU))
			}
			if kt.Generation() == upgrades() {
				return
			}
			runtime.GOMAXPROCS(4)
			var begun sync.WaitGroup
			for _, call := range everyCall(t, met, attr) {
				begun.Add(1)
				once := sync.OnceFunc(begun.Done)
				kt.Repeat(func() {
					call()
					once()
				})
			}
			begun.Wait()
			kt.Equal(t, "a call has failed", t.Failed(), false)
		}
		kt.Upgrade(t, attr)
	})
}
