//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package api_test

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func survives(t *testing.T, body func()) { kt.Isolate(t, body) }

// diesOfCtrlC wants the process to end after body has called ready, and before it returns.
func diesOfCtrlC(t *testing.T, body func(ready func())) {
	kt.Child{DiesOf: syscall.SIGINT}.Run(t, func() { body(kt.ReadyToDie) })
}

// pressCtrlC returns once the handler has.
func pressCtrlC(t *testing.T) { kt.RaiseHere(t, syscall.SIGINT) }

// outlasts gives a signal time to end the process, and then allows that.
func outlasts() {
	time.Sleep(kt.Briefly)
	kt.ReadyToDie()
}

// A program whose main returns after its one section must still end by the signal.
func TestASignalFromOutsideEndsTheProcessAfterItsSection(t *testing.T) {
	for sig, child := range map[syscall.Signal]kt.Child{
		hup: {DiesOf: hup}, term: {DiesOf: term}, syscall.SIGQUIT: {Exits: 2, Says: "SIGQUIT: quit"},
	} {
		kt.Run(t, sigmask.Name(sig), func(t *testing.T) {
			child.Run(t, func() {
				kt.Protect(t, sigmask.Safe(), func() {
					kt.Send(t, sig, 3)
					h := kt.Hold(t, sig)
					kt.AwaitPending(t, h, sig)
					kt.Must(t, h.Release())
					outlasts()
				})
			})
		})
	}
}

func TestASectionKeepsEverySafeSignalFromNotify(t *testing.T) {
	kt.Isolate(t, func() {
		for sig := range kt.Usable(sigmask.Safe()).All() {
			c := kt.Notify(sig)
			if kernel.Handler(sig) == kernel.Default || macOS && sig == syscall.SIGPIPE {
				continue // os/signal cannot have it
			}
			kt.Protect(t, of(sig), func() {
				kt.KillSelf(t, sig)
				h := kt.Hold(t, sig)
				kt.AwaitPending(t, h, sig)
				kt.Must(t, h.Release())
				kt.Equal(t, sigmask.Name(sig)+" for os/signal during the section", kt.Notified(c), 0)
			})
			kt.Receive(t, sigmask.Name(sig), c)
			signal.Stop(c)
			kt.NoThreadBlocks(t, of(sig))
		}
	})
}

func TestASignalThatASectionHandsOnKeepsItsSender(t *testing.T) {
	kt.Isolate(t, func() {
		c := kt.Notify(term)
		o, err := sigmask.Observe(justTerm)
		kt.Must(t, err)
		kt.Protect(t, justTerm, func() { kt.Send(t, term, 1) })
		kt.Receive(t, "SIGTERM", c)
		info, _ := o.Next()
		kt.CheckSender(t, info, sigmask.OriginKill, os.Getppid())
	})
}

func TestRaiseDefaultWaitsForTheSectionsOfItsSignal(t *testing.T) {
	for _, held := range []bool{false, true} {
		kt.Run(t, fmt.Sprint("held=", held), func(t *testing.T) {
			kt.Child{DiesOf: term}.Run(t, func() {
				if held {
					kt.Hold(t, term)
				}
				kt.OpenSection(t, of(hup)) // never ends
				first, second := kt.OpenSection(t, justTerm), kt.OpenSection(t, of(term, hup))
				returned := make(chan error)
				go func() { returned <- sigmask.RaiseDefault(term) }()
				time.Sleep(kt.Briefly)
				first.End()
				outlasts()
				second.End()
				t.Fatal(kt.Receive(t, "the end", returned))
			})
		})
	}
}

func TestRaiseDefaultGetsThroughSectionsThatKeepOverlapping(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		kt.Hold(t, term) // as a program does that has taken the signal
		relay(t, func(f func()) { kt.Protect(t, justTerm, f) })
		kt.ReadyToDie()
		t.Fatal(sigmask.RaiseDefault(term))
	})
}

func TestASectionThatIsInRaiseDefaultCountsAsEnded(t *testing.T) {
	for name, other := range map[string]syscall.Signal{"of the same signal": term, "of another": hup} {
		kt.Run(t, name, func(t *testing.T) {
			cmd := kt.Again(t)
			if !kt.IsChild(t) {
				kt.Must(t, sigmask.Start(cmd, sigmask.Child{Default: of(hup)}))
				cmd.Wait()
				if sig := cmd.ProcessState.Sys().(syscall.WaitStatus).Signal(); sig != term && sig != other {
					t.Fatalf("the child has ended with %v", cmd.ProcessState)
				}
				return
			}
			var inside, raisers sync.WaitGroup
			inside.Add(2)
			for _, sig := range []syscall.Signal{term, other} {
				raisers.Go(func() {
					nest(t, []sigmask.SigSet{justTerm, of(term, hup)}, func() {
						inside.Done()
						inside.Wait()
						t.Error(sigmask.RaiseDefault(sig))
					})
				})
			}
			time.AfterFunc(kt.Patience, func() { os.Exit(1) })
			raisers.Wait()
		})
	}
}

func TestRaiseDefaultOfAHarmlessSignalDoesNotWait(t *testing.T) {
	kt.Isolate(t, func() {
		kt.OpenSection(t, sigmask.Safe())
		returned := make(chan error)
		go func() { returned <- sigmask.RaiseDefault(syscall.SIGWINCH) }()
		kt.Must(t, kt.Receive(t, "RaiseDefault", returned))
	})
}

func TestASectionLeavesAnIgnoredSignalAlone(t *testing.T) {
	ignore := func() { signal.Ignore(hup) }
	for name, c := range map[string]struct{ atStart, later func() }{
		"from the start":        {ignore, func() {}},
		"by Ignore":             {nil, ignore},
		"after a section of it": {nil, func() { sigmask.Protect(of(hup), func() error { return nil }); ignore() }},
		"after a hold of it":    {ignore, func() { h, _ := sigmask.Hold(of(hup)); h.Release() }},
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{Inherit: c.atStart}.Run(t, func() {
				c.later()
				kt.Protect(t, of(hup, term), func() {
					kt.Equal(t, "signal.Ignored", signal.Ignored(hup), true)
					for _, start := range []func(*exec.Cmd) error{(*exec.Cmd).Start, kt.StartWith(sigmask.Child{})} {
						_, ignored := kt.ChildState(t, start)
						kt.Equal(t, "ignored in a child", ignored, of(hup))
					}
					_, ignored := kt.ChildState(t, kt.StartWith(sigmask.Child{Default: of(hup)}))
					kt.Equal(t, "ignored in a child that is not to", ignored, empty)
					neverWaits(t, func() {
						kt.RaiseHere(t, hup)
						kt.OpenSection(t, of(hup)).End()
					})
				})
				kt.Equal(t, "signal.Ignored afterwards", signal.Ignored(hup), true)
				kt.RaiseHere(t, hup)
			})
		})
	}
}

func TestAnIgnoredSignalIsIgnoredAgainWhenItsHoldEndsDuringASection(t *testing.T) {
	kt.Child{Inherit: func() { signal.Ignore(hup) }}.Run(t, func() {
		for _, holdFirst := range []bool{true, false} {
			var h *sigmask.Held
			if holdFirst {
				h = kt.Hold(t, hup)
			}
			kt.Protect(t, of(hup), func() {
				if !holdFirst {
					h = kt.Hold(t, hup)
				}
				kt.RaiseHere(t, hup)
				kt.Take(t, h, hup)
				kt.RaiseHere(t, hup)
				kt.Must(t, h.Release())
				_, ignored := kt.ChildState(t, (*exec.Cmd).Start)
				kt.Equal(t, "ignored in a child", ignored, of(hup))
			})
			kt.Equal(t, "signal.Ignored", signal.Ignored(hup), true)
			kt.RaiseHere(t, hup)
		}
	})
}

func TestNotifyAndStopDuringASectionTakeEffectByItsEnd(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		var c chan os.Signal
		kt.Protect(t, justTerm, func() {
			kt.RaiseHere(t, term)
			c = kt.Notify(term)
			kt.RaiseHere(t, term)
			kt.Equal(t, "signals for os/signal", kt.Notified(c), 0)
		})
		kt.Receive(t, "SIGTERM", c)
		kt.Protect(t, justTerm, func() {
			kt.RaiseHere(t, term)
			signal.Stop(c)
			kt.RaiseHere(t, term)
			outlasts()
		})
	})
}

// These calls make the runtime install its own handler, over the one that has stayed.
func TestASectionWorksAfterOsSignalHasDisplacedTheHandler(t *testing.T) {
	for name, sig := range map[string]syscall.Signal{"Ignore and Notify": term, "the first Notify": syscall.SIGTSTP} {
		for _, overlaps := range []bool{false, true} {
			kt.Run(t, fmt.Sprint(name, ", in a section: ", overlaps), func(t *testing.T) {
				kt.Isolate(t, func() {
					earlier := kt.OpenSection(t, of(sig))
					if !overlaps {
						earlier.End()
					}
					if sig == term {
						signal.Ignore(sig)
					}
					c := kt.Notify(sig)
					kt.Protect(t, of(sig), func() {
						if overlaps {
							earlier.End()
						}
						kt.KillSelf(t, sig)
						staysEmpty(t, c)
					})
					kt.Receive(t, "the signal", c)
				})
			})
		}
	}
}

func TestAChildOfASectionInheritsNothingOfIt(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		kt.Protect(t, sigmask.Safe(), func() {
			kt.RaiseHere(t, term)
			mask, ignored := kt.ChildState(t, (*exec.Cmd).Start)
			kt.Equal(t, "blocked or ignored in a plain child", mask.Union(ignored), empty)
			mask, ignored = kt.ChildState(t, kt.StartWith(sigmask.Child{Blocked: of(usr1), Default: sigmask.Full()}))
			kt.Equal(t, "blocked in a child of Start", mask, of(usr1))
			kt.Equal(t, "ignored in it", ignored, empty)
			outlasts()
		})
	})
}

func TestAMaskDoesNotKeepASignalFromBeingHandedOn(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		kt.Must(t, sigmask.Do(justTerm, func() error {
			kt.Protect(t, justTerm, func() {
				kt.Elsewhere(func() { kt.RaiseHere(t, term) })
				outlasts()
			})
			return nil
		}))
	})
}

func TestASectionDoesNotHoldOffAnExit(t *testing.T) {
	for name, c := range map[string]struct {
		kt.Child
		leave func(*testing.T)
	}{
		"os.Exit":             {kt.Child{Exits: 7}, func(*testing.T) { os.Exit(7) }},
		"a crash":             {kt.Child{Exits: 2}, func(*testing.T) { go panic("a crash") }},
		"SIGKILL":             {kt.Child{DiesOf: syscall.SIGKILL}, func(*testing.T) { sigmask.RaiseDefault(syscall.SIGKILL) }},
		"a signal not in set": {kt.Child{DiesOf: hup}, func(t *testing.T) { kt.KillSelf(t, hup) }},
		"Exec": {kt.Child{Exits: 7}, func(t *testing.T) {
			cmd := kt.Self(t, "exit7")
			t.Fatal(sigmask.Exec(cmd.Path, cmd.Args, cmd.Env, sigmask.ExecAttr{}))
		}},
	} {
		kt.Run(t, name, func(t *testing.T) {
			c.Run(t, func() {
				kt.OpenSection(t, of(term, syscall.SIGKILL))
				kt.ReadyToDie()
				c.leave(t)
				time.Sleep(kt.Patience)
			})
		})
	}
}

func TestExecHandsOverASignalThatWaitsForASection(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Isolate(t, func() {
		if kt.Generation() > 0 {
			kt.Take(t, kt.Hold(t, usr1), usr1)
			return
		}
		kt.Protect(t, of(usr1), func() {
			kt.RaiseHere(t, usr1)
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(usr1)})
		})
	})
}

func TestAFailedExecLeavesASectionAsItWas(t *testing.T) {
	kt.Child{DiesOf: term, Setup: kt.WithTruncatedProgram(t)}.Run(t, func() {
		fail := func(path string, attr sigmask.ExecAttr) {
			kt.Equal(t, "Exec has failed", sigmask.Exec(path, []string{path}, nil, attr) != nil, true)
		}
		running := kt.OpenSection(t, justTerm)
		fail(kt.TruncatedProgram(), sigmask.ExecAttr{})
		fail(kt.TruncatedProgram(), sigmask.ExecAttr{Ignored: justTerm})
		kt.RaiseHere(t, term)
		fail("/no/such/program", sigmask.ExecAttr{})
		fail(kt.TruncatedProgram(), sigmask.ExecAttr{Blocked: justTerm})
		outlasts()
		running.End()
	})
}

// Package os ends the process by itself when it finds its standard output broken.
func TestASectionOfSIGPIPEOutlastsABrokenOutput(t *testing.T) {
	kt.Child{DiesOf: syscall.SIGPIPE}.Run(t, func() {
		kt.BreakStdout(t)
		kt.Protect(t, of(syscall.SIGPIPE), func() {
			_, err := fmt.Println()
			kt.Fails(t, err, syscall.EPIPE)
			outlasts()
		})
		fmt.Println()
	})
}

// Our handler has many entry points, and the runtime's has one for all signals.
func TestAProgramThatOnlyImportsThePackageHasNoHandlerOfOurs(t *testing.T) {
	kt.Isolate(t, func() {
		runtimes := kernel.Handler(syscall.SIGFPE)
		foreign := func() (set sigmask.SigSet) {
			for sig := range kt.Usable(sigmask.Safe()).All() {
				if handler := kernel.Handler(sig); handler > kernel.Ignore && handler != runtimes {
					set.Add(sig)
				}
			}
			return set
		}
		kt.Equal(t, "signals with another handler than the runtime's", foreign(), empty)
		kt.Protect(t, justTerm, func() { kt.Equal(t, "those in a section", foreign(), justTerm) })
	})
}
