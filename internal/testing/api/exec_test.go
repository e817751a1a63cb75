//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// stateAfterExec has a child call prepare and then become cat, which unlike a Go program
// leaves its signals as it finds them. It returns what the kernel shows of that.
func stateAfterExec(t *testing.T, attr sigmask.ExecAttr, prepare func()) (blocked, ignored, pending sigmask.SigSet) {
	kt.NeedHold(t)
	kt.NeedView(t)
	cat, err := exec.LookPath("cat")
	if err != nil {
		t.Skip("needs a program that is not written in Go: ", err)
	}
	if kt.IsChild(t) {
		prepare()
		t.Fatal(sigmask.Exec(cat, []string{"cat"}, nil, attr))
	}
	cmd := kt.Again(t)
	input, err := cmd.StdinPipe()
	kt.Must(t, err)
	output, err := cmd.StdoutPipe()
	kt.Must(t, err)
	cmd.Stderr = cmd.Stdout
	kt.Must(t, sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}))
	defer cmd.Wait()
	defer input.Close()
	const echo = "cat is running"
	fmt.Fprintln(input, echo)
	var log []string
	for lines := bufio.NewScanner(output); !slices.Contains(log, echo); log = append(log, lines.Text()) {
		if !lines.Scan() {
			t.Fatalf("the child has ended with %v:\n%s", cmd.Wait(), strings.Join(log, "\n"))
		}
	}
	view := kt.ViewOf(t, cmd.Process.Pid)
	kt.Equal(t, "threads", len(view.Threads), 1)
	for _, thread := range view.Threads {
		blocked = thread.Blocked
		if !openbsd { // where the process's set has these too
			kt.Equal(t, "pending for the first thread alone", thread.Pending.Minus(of(syscall.SIGURG)), empty)
		}
	}
	return blocked, view.Ignored.Intersect(showsIgnored()), view.Pending
}

// showsIgnored leaves out what the BSDs list as ignored because that is its default.
func showsIgnored() sigmask.SigSet {
	if linux {
		return sigmask.Full()
	}
	const siginfo = syscall.Signal(29)
	return sigmask.Full().Minus(of(syscall.SIGCHLD, syscall.SIGCONT, syscall.SIGIO, syscall.SIGURG, syscall.SIGWINCH, siginfo))
}

func TestExecGivesExactlyTheChosenState(t *testing.T) {
	all := sigmask.Full().Minus(kt.Unblockable())
	for attrName, attr := range map[string]sigmask.ExecAttr{
		"nothing":       {},
		"some of each":  {Blocked: of(term, usr2, syscall.SIGPROF), Ignored: of(hup, usr2), Default: of(usr1, term)},
		"all blocked":   {Blocked: sigmask.Full()},
		"all ignored":   {Ignored: all},
		"all defaulted": {Default: all},
	} {
		for name, c := range map[string]struct {
			prepare func(*testing.T)
			ignored sigmask.SigSet
		}{
			"a plain process": {func(*testing.T) {}, empty},
			"a pinned thread": {func(t *testing.T) { kt.Pin(t, hup, usr1, syscall.SIGPROF) }, empty},
			"ignored signals": {func(*testing.T) { signal.Ignore(usr1, syscall.SIGINT) }, of(usr1, syscall.SIGINT)},
			"a hold of ignored signals": {func(t *testing.T) {
				signal.Ignore(usr1, syscall.SIGINT)
				kt.Hold(t, usr1, syscall.SIGINT)
			}, of(usr1, syscall.SIGINT)},
			"a hold that has met signals": {func(t *testing.T) {
				runtime.LockOSThread()
				h := kt.HoldSet(t, sigmask.Safe())
				for _, sig := range []syscall.Signal{term, syscall.Signal(kt.RTMin + 1)} {
					kt.QueueHere(t, sig)
					kt.Take(t, h, sig)
				}
			}, empty},
		} {
			kt.Run(t, attrName+" from "+name, func(t *testing.T) {
				blocked, ignored, pending := stateAfterExec(t, attr, func() { c.prepare(t) })
				kt.Equal(t, "blocked", blocked, attr.Blocked.Intersect(all))
				want := c.ignored.Union(attr.Ignored).Minus(attr.Default).Minus(of(syscall.SIGURG)) // ignored by default
				kt.Equal(t, "ignored", ignored, want.Intersect(showsIgnored()))
				kt.Equal(t, "pending", pending.Minus(of(syscall.SIGURG)), empty) // the runtime may send that one
			})
		}
	}
}

func TestExecPassesOnOnlyWhatIsBlocked(t *testing.T) {
	attr := sigmask.ExecAttr{Blocked: of(term, usr2, syscall.SIGALRM), Ignored: of(hup), Default: of(syscall.SIGINT)}
	_, _, pending := stateAfterExec(t, attr, func() {
		// Left to the new program, any of the last four would end it.
		signal.Ignore(syscall.SIGINT)
		kt.Notify(syscall.SIGQUIT)
		sigs := []os.Signal{term, usr2, hup, syscall.SIGINT, syscall.SIGQUIT, usr1}
		h := kt.Hold(t, append(sigs, syscall.SIGALRM)...)
		h.C()
		for sig := range of(sigs...).All() {
			kt.KillSelf(t, sig)
		}
	})
	kt.Equal(t, "pending", pending, of(term, usr2))
}

func TestExecDiesOfAFatalSignalThatItDoesNotPassOn(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{DiesOf: term}.Run(t, func() {
		if kt.Generation() == 0 {
			kt.Hold(t, term)
			kt.RaiseHere(t, term)
			kt.ReadyToDie()
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(usr2)})
		}
	})
}

// meetEveryThread has each thread take the signals once, after which no values swap.
func meetEveryThread(t *testing.T, h *sigmask.Held, sigs ...syscall.Signal) {
	// The runtime takes its next threads from those that are idle.
	var idle sync.WaitGroup
	end := make(chan struct{})
	for range 4 {
		idle.Add(1)
		go func() {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			idle.Done()
			<-end
		}()
	}
	idle.Wait()
	close(end)
	for _, sig := range sigs {
		sent := 0
		kt.Eventually(t, "every thread blocks "+sigmask.Name(sig), func() bool {
			kt.Must(t, sigmask.Queue(os.Getpid(), sig, 0))
			sent++
			return kt.AllThreadsBlock(t, sig)
		})
		for range sent {
			kt.Take(t, h, sig)
		}
	}
}

func TestExecPassesOnValuesInOrder(t *testing.T) {
	kt.NeedHold(t)
	kt.NeedExactPending(t)
	low, high := kt.Realtime(t, 1), kt.Realtime(t, 2)
	for name, c := range map[string]struct {
		blocked []os.Signal
		look    func(*sigmask.Held)
	}{
		"among new threads":         {nil, func(h *sigmask.Held) { h.Pending() }},
		"beside an unread channel":  {nil, func(h *sigmask.Held) { h.C(); h.Pending() }},
		"blocked from the start":    {[]os.Signal{low, high}, func(*sigmask.Held) {}},
		"blocked, beside a channel": {[]os.Signal{low, high}, func(h *sigmask.Held) { h.C() }},
	} {
		kt.Run(t, name, func(t *testing.T) {
			if c.blocked == nil {
				kt.NeedView(t)
			}
			kt.Child{Inherit: kt.BlockAtStart(t, c.blocked...)}.Run(t, func() {
				const each, upgrades = 30, 2
				h := kt.Hold(t, low, high)
				if kt.Generation() == 0 {
					if c.blocked == nil {
						meetEveryThread(t, h, low, high)
					}
					for value := range each {
						kt.Must(t, sigmask.Queue(os.Getpid(), high, -value))
						kt.Must(t, sigmask.Queue(os.Getpid(), low, value))
					}
					c.look(h)
					for range 8 { // these would take values that went back to the kernel
						kt.NewThread().Run(func() {})
					}
				}
				if kt.Generation() < upgrades {
					kt.Equal(t, "the first value", kt.Take(t, h, low).Value, kt.Generation())
					kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(low, high)})
				}
				for value := upgrades; value < each; value++ {
					kt.Equal(t, "value", kt.Take(t, h, low).Value, value)
				}
				for value := range each {
					info := kt.Take(t, h, high)
					kt.Equal(t, "value", info.Value, -value)
					kt.CheckSender(t, info, sigmask.OriginQueue, os.Getpid())
				}
				kt.Equal(t, "left over", h.Pending(), empty)
			})
		})
	}
}

func TestExecPassesArgumentsAndEnvironment(t *testing.T) {
	if _, err := os.Stat("/bin/sh"); err != nil {
		t.Skip("needs a shell: ", err)
	}
	kt.Child{Exits: 7, Says: "two words|a value|."}.Run(t, func() {
		kt.Must(t, os.Setenv("OLD", "kept"))
		kt.ReadyToDie()
		t.Fatal(sigmask.Exec("/bin/sh", []string{"sh", "-c", `echo "$0|$NEW|$OLD."; exit 7`, "two words"}, []string{"NEW=a value"}, sigmask.ExecAttr{}))
	})
}

func TestIgnoredProtectsANewGoProgramFromSIGHUPAndSIGINT(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		three := of(hup, syscall.SIGINT, term)
		if kt.Generation() == 0 {
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: three.Union(of(usr2)), Ignored: three})
		}
		runtime.LockOSThread()
		kt.Equal(t, "what the runtime has left blocked", kt.OwnMask(t), of(usr2))
		kt.RaiseHere(t, hup)
		kt.RaiseHere(t, syscall.SIGINT)
		kt.DieOf(t, term)
	})
}

// failures returns calls of Exec that must fail, by their errno.
func failures(t *testing.T, attr sigmask.ExecAttr) map[syscall.Errno]func() error {
	dir := os.Getenv(execDirVar)
	run := func(path string, arg string) func() error {
		return func() error { return sigmask.Exec(path, []string{path, arg}, nil, attr) }
	}
	return map[syscall.Errno]func() error{
		syscall.ENOENT:  run(filepath.Join(dir, "missing"), ""),
		syscall.EACCES:  run(filepath.Join(dir, "data"), ""),
		syscall.ENOEXEC: run(filepath.Join(dir, "nonsense"), ""),
		syscall.EINVAL:  run(kt.Self(t).Path, "a\x00b"),
	}
}

const execDirVar = "SIGMASK_TEST_EXEC_DIR"

// withBadPrograms is a child that can call failures.
func withBadPrograms(t *testing.T) kt.Child {
	kt.NeedHold(t)
	return kt.Child{Setup: func(cmd *exec.Cmd) {
		dir := t.TempDir()
		kt.Must(t, os.WriteFile(filepath.Join(dir, "data"), nil, 0o644))
		kt.Must(t, os.WriteFile(filepath.Join(dir, "nonsense"), []byte(strings.Repeat("\x01", 4096)), 0o755))
		cmd.Env = append(cmd.Env, execDirVar+"="+dir)
	}}
}

func TestAFailedExecLeavesActionsAndMasks(t *testing.T) {
	kt.NeedView(t)
	withBadPrograms(t).Run(t, func() {
		signal.Ignore(usr2, syscall.SIGINT)
		c, h := kt.Notify(syscall.SIGQUIT), kt.Hold(t, term, hup, syscall.SIGINT)
		kt.Pin(t, usr1)
		before := kt.OwnView(t)
		attr := sigmask.ExecAttr{Blocked: of(term, syscall.SIGALRM), Ignored: of(hup, syscall.SIGQUIT, syscall.SIGTSTP), Default: of(usr2, syscall.SIGINT)}
		for errno, fail := range failures(t, attr) {
			kt.Fails(t, fail(), errno)
			after := kt.OwnView(t)
			kt.Equal(t, "ignored", after.Ignored, before.Ignored)
			kt.Equal(t, "caught", after.Caught, before.Caught)
			kt.Equal(t, "this thread's mask", kt.OwnMask(t), of(usr1))
			kt.NoThreadBlocks(t, of(term, hup, syscall.SIGALRM))
			for _, sig := range []syscall.Signal{term, hup, syscall.SIGINT} {
				kt.Send(t, sig, 1)
				kt.Take(t, h, sig)
			}
			kt.Send(t, syscall.SIGQUIT, 1)
			kt.Receive(t, "SIGQUIT", c)
		}
		kt.Must(t, h.Release())
		kt.Equal(t, "ignored after Release", kt.OwnView(t).Ignored.Intersect(of(hup, syscall.SIGINT)), of(syscall.SIGINT))
	})
}

func TestAFailedExecLeavesWhatIsPending(t *testing.T) {
	for name, attr := range map[string]func(sigmask.SigSet) sigmask.ExecAttr{
		"to be blocked":   func(set sigmask.SigSet) sigmask.ExecAttr { return sigmask.ExecAttr{Blocked: set} },
		"to be ignored":   func(set sigmask.SigSet) sigmask.ExecAttr { return sigmask.ExecAttr{Ignored: set} },
		"to be handed on": func(sigmask.SigSet) sigmask.ExecAttr { return sigmask.ExecAttr{} },
	} {
		kt.Run(t, name+"/standard", func(t *testing.T) {
			withBadPrograms(t).Run(t, func() {
				h := kt.Hold(t, term)
				for errno, fail := range failures(t, attr(of(term))) {
					kt.Send(t, term, 1)
					kt.AwaitPending(t, h, term)
					kt.Fails(t, fail(), errno)
					kt.Equal(t, "pending", h.Pending(), of(term))
					kt.CheckSender(t, kt.Take(t, h, term), sigmask.OriginKill, os.Getppid())
					kt.Equal(t, "pending again", h.Pending(), empty)
				}
				kt.Must(t, h.Release())
			})
		})
		kt.Run(t, name+"/realtime", func(t *testing.T) {
			rt := kt.Realtime(t, 1)
			child := withBadPrograms(t)
			child.Inherit = kt.BlockAtStart(t, rt) // for strict order
			child.Run(t, func() {
				h := kt.Hold(t, rt)
				for errno, fail := range failures(t, attr(of(rt))) {
					kt.QueueSelf(t, rt, kt.Backlog(50))
					kt.Equal(t, "the first value", kt.Take(t, h, rt).Value, 0)
					kt.Fails(t, fail(), errno)
					for value := 1; value < kt.Backlog(50); value++ {
						kt.Equal(t, "value", kt.Take(t, h, rt).Value, value)
					}
					kt.Equal(t, "left over", h.Pending(), empty)
				}
			})
		})
	}
}

func TestAFailedExecLeavesWaitersWaiting(t *testing.T) {
	withBadPrograms(t).Run(t, func() {
		h, results := kt.Hold(t, term), make(chan error)
		c := kt.Hold(t, hup).C()
		for errno, fail := range failures(t, sigmask.ExecAttr{Blocked: of(term), Ignored: of(hup)}) {
			go func() {
				_, err := h.Wait(t.Context())
				results <- err
			}()
			kt.Fails(t, fail(), errno)
			kt.Equal(t, "locked to the thread", kt.Locked(), false)
			kt.Send(t, term, 1)
			kt.Send(t, hup, 1)
			kt.Must(t, kt.Receive(t, "the waiter", results))
			kt.Equal(t, "from the channel", kt.Receive(t, "SIGHUP", c).Signal, hup)
		}
	})
}

func TestExecRefusesASignalThatIsBothIgnoredAndDefault(t *testing.T) {
	kt.IsolateHold(t, func() {
		h, self := kt.Hold(t, hup, term), kt.Self(t, "exit7")
		kt.RaiseHere(t, hup)
		kt.RaiseHere(t, term)
		err := sigmask.Exec(self.Path, self.Args, self.Env, sigmask.ExecAttr{Ignored: of(hup, usr1), Default: of(usr1, usr2)})
		kt.Fails(t, err, syscall.EINVAL, "SIGUSR1")
		kt.Equal(t, "pending", h.Pending(), of(hup, term))
	})
}
