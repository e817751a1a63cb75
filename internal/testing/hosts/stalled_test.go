//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"context"
	"maps"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A start can take for ever, as when its program is on a mount that hangs. The rest of the
// package goes on meanwhile.

// A stall returns a start of cmd that calls wait in its midst.
type stall func(t *testing.T, cmd *exec.Cmd, c sigmask.Child, wait func()) (start func() error)

// stalls has those of inUsersCode, and on Linux one more.
var stalls = maps.Clone(inUsersCode)

var inUsersCode = map[string]stall{
	"Start in its context": func(_ *testing.T, cmd *exec.Cmd, c sigmask.Child, wait func()) func() error {
		*cmd = *withContext(hooked{context.Background(), wait}, cmd)
		return func() error { return sigmask.Start(cmd, c) }
	},
	"StartHere before its fork": func(_ *testing.T, cmd *exec.Cmd, c sigmask.Child, wait func()) func() error {
		return func() error { return sigmask.StartHere(c, func() error { wait(); return cmd.Start() }) }
	},
}

func withContext(ctx context.Context, cmd *exec.Cmd) *exec.Cmd {
	with := exec.CommandContext(ctx, cmd.Path, cmd.Args[1:]...)
	with.Env, with.Cancel = cmd.Env, nil
	return with
}

// during runs f while a start is stalled. The start must work afterwards.
func (s stall) during(t *testing.T, c sigmask.Child, f func()) {
	stalled, resume, started := make(chan bool), make(chan bool), make(chan error, 1)
	cmd := kt.Self(t, "exit7")
	start := s(t, cmd, c, sync.OnceFunc(func() { close(stalled); <-resume }))
	go func() { started <- start() }()
	kt.Receive(t, "the start to stall", stalled)
	f()
	close(resume)
	kt.Must(t, kt.Receive(t, "the start", started))
	cmd.Wait()
	kt.Equal(t, "the child's exit status", cmd.ProcessState.ExitCode(), 7)
}

func eachStall(t *testing.T, test func(*testing.T, stall)) {
	for name, s := range stalls {
		kt.Run(t, name, func(t *testing.T) { test(t, s) })
	}
}

// eachStallOfAStream runs test in a process that has the stream's signal blocked. The thread
// that forks takes that signal unless the child is to block it too.
func eachStallOfAStream(t *testing.T, test func(s *stream, during func(func()))) {
	eachStall(t, func(t *testing.T, stall stall) {
		for name, blocked := range map[string]sigmask.SigSet{"that blocks nothing": empty, "that blocks the signal": of(kt.Realtime(t, 1))} {
			kt.Run(t, "of a child "+name, func(t *testing.T) {
				withStream(t, func(s *stream) {
					test(s, func(f func()) { stall.during(t, sigmask.Child{Blocked: blocked}, f) })
				})
			})
		}
	})
}

func TestTryWaitFindsAQueuedSignalDuringAStart(t *testing.T) {
	eachStallOfAStream(t, func(s *stream, during func(func())) {
		h := kt.Hold(s.t, s.sig)
		during(func() {
			for range 20 {
				s.send()
				s.takeRest(h)
			}
		})
	})
}

func TestAReleaseDuringAStartKeepsABacklogInOrder(t *testing.T) {
	eachStallOfAStream(t, func(s *stream, during func(func())) {
		h := kt.Hold(s.t, s.sig)
		send := func() {
			for range kt.Backlog(100) / 2 {
				s.send()
			}
		}
		send()
		s.check(kt.Take(s.t, h, s.sig)) // which brings more of them out of the kernel's queue
		send()
		during(func() { kt.Must(s.t, h.Release()) })
		s.takeRest(kt.Hold(s.t, s.sig))
	})
}

func TestTakersKeepTheirOrderWhileChildrenAreStarted(t *testing.T) {
	for name, use := range map[string]func(*stream, *sigmask.Held) *sigmask.Held{
		"TryWait": func(s *stream, h *sigmask.Held) *sigmask.Held {
			s.send()
			return h
		},
		"Release and Hold": func(s *stream, h *sigmask.Held) *sigmask.Held {
			for range kt.Backlog(100) {
				s.send()
			}
			s.check(kt.Take(s.t, h, s.sig))
			kt.Must(s.t, h.Release())
			return kt.Hold(s.t, s.sig)
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			withStream(t, func(s *stream) {
				runtime.GOMAXPROCS(4)
				h := kt.Hold(t, s.sig)
				stop := kt.Repeat(func() {
					for _, blocked := range []sigmask.SigSet{empty, of(s.sig)} {
						cmd := kt.Self(t, "exit7")
						if err := sigmask.Start(cmd, sigmask.Child{Blocked: blocked}); err != nil {
							t.Error(err)
						}
						cmd.Wait()
					}
				})
				for range kt.AtLeast(kt.Count(100, 10)) {
					h = use(s, h)
					s.takeRest(h)
				}
				stop()
			})
		})
	}
}

// ignoreSIGHUP does what nohup does. A start with [resetAll] then borrows the
// action of that signal, and of no other.
func ignoreSIGHUP() { signal.Ignore(hup) }

var resetAll = sigmask.Child{Default: sigmask.Full()}

// handsOn checks that the SIGTERM which is sent inside hold reaches os/signal after it.
func handsOn(t *testing.T, hold func(inside func())) {
	c := kt.Notify(term)
	hold(func() {
		kt.RaiseHere(t, term)
		kt.Equal(t, "signals for os/signal meanwhile", kt.Notified(c), 0)
	})
	kt.Receive(t, "SIGTERM", c)
}

var callsBesideAStart = map[string]func(*testing.T){
	"Hold and Release": func(t *testing.T) {
		handsOn(t, func(inside func()) {
			h := kt.Hold(t, term)
			inside()
			kt.Must(t, h.Release())
		})
	},
	"Protect": func(t *testing.T) {
		handsOn(t, func(inside func()) {
			kt.Must(t, sigmask.Protect(of(term, hup), func() error { inside(); return nil }))
		})
	},
	"Observe": func(t *testing.T) {
		kt.Notify(term)
		o, err := sigmask.Observe(of(term))
		kt.Must(t, err)
		kt.RaiseHere(t, term)
		note, _ := o.Next()
		kt.Equal(t, "the note", note.Signal, term)
		kt.Must(t, o.Stop())
	},
	"takers": func(t *testing.T) {
		sigs := []syscall.Signal{usr1}
		if hasRealtime {
			sigs = append(sigs, kt.Realtime(t, 1))
		}
		for _, sig := range sigs {
			ctx, stop := kt.NotifyContext(t, t.Context(), sig)
			kt.Send(t, sig, 1)
			kt.AwaitCause(t, ctx, sig)
			stop()
			h := kt.Hold(t, sig)
			kt.Send(t, sig, 1)
			kt.Take(t, h, sig)
			kt.Send(t, sig, 1)
			kt.AwaitPending(t, h, sig)
			kt.Equal(t, "from the channel", kt.Receive(t, sigmask.Name(sig), h.C()).Signal, sig)
			kt.Must(t, h.Release())
		}
	},
	"a hold that has blocked its signal on threads": func(t *testing.T) {
		if !hasRealtime {
			kt.SkipInChild(runtime.GOOS + " has no realtime signals")
		}
		rt, threads := kt.Realtime(t, 1), []kt.ParkedThread{kt.NewThread(), kt.NewThread()}
		h := kt.Hold(t, rt)
		for _, thread := range threads {
			thread.Run(func() { kt.Meet(t, h, rt) })
		}
		kt.Must(t, h.Release())
		for _, thread := range threads {
			thread.Run(func() { kt.Equal(t, "blocked after Release", blocks(t, rt), false) })
		}
	},
	"a thread's wait": func(t *testing.T) {
		thread := kt.Pin(t, usr1)
		_, err := thread.Wait(kt.Within(t, time.Millisecond), of(usr1))
		kt.Fails(t, err, context.DeadlineExceeded)
		kt.Must(t, thread.Unpin())
	},
}

func TestAStalledStartHoldsUpNoCallAboutOtherSignals(t *testing.T) {
	eachStall(t, func(t *testing.T, s stall) {
		for name, call := range callsBesideAStart {
			kt.Run(t, name, func(t *testing.T) {
				kt.Child{Inherit: ignoreSIGHUP}.Run(t, func() {
					s.during(t, resetAll, func() { promptly(t, func() { call(t) }) })
				})
			})
		}
		kt.Run(t, "RaiseDefault", func(t *testing.T) {
			kt.Child{Inherit: ignoreSIGHUP, DiesOf: term}.Run(t, func() {
				s.during(t, resetAll, func() {
					kt.ReadyToDie()
					promptly(t, func() { t.Error(sigmask.RaiseDefault(term)) })
				})
			})
		})
	})
}

// promptly runs f, and ends the test if that hangs.
func promptly(t *testing.T, f func()) {
	returned := make(chan bool)
	go func() {
		defer close(returned)
		f()
	}()
	kt.Receive(t, "the calls to return", returned)
	if t.Failed() {
		t.FailNow()
	}
}

// Whether or not it waits, the hold must not take the borrowed action for the program's.
func TestAHoldOfASignalThatAStartHasBorrowedLeavesItIgnored(t *testing.T) {
	eachStall(t, func(t *testing.T, s stall) {
		kt.Child{Inherit: ignoreSIGHUP}.Run(t, func() {
			held := make(chan *sigmask.Held, 1)
			s.during(t, resetAll, func() {
				go func() { held <- kt.Hold(t, hup) }()
				time.Sleep(kt.Briefly) // most likely it has begun by then
			})
			h := kt.Receive(t, "Hold", held)
			kt.Send(t, hup, 1)
			kt.Take(t, h, hup)
			kt.Must(t, h.Release())
			_, ignored := kt.ChildState(t, (*exec.Cmd).Start)
			kt.Equal(t, "ignored in a later child", ignored, of(hup))
		})
	})
}

func TestAPanicOrGoexitInAStartReachesItsCaller(t *testing.T) {
	for where, s := range inUsersCode {
		for name, c := range map[string]struct {
			leave     func()
			recovered error
		}{"panic": {func() { panic(os.ErrInvalid) }, os.ErrInvalid}, "Goexit": {runtime.Goexit, nil}} {
			kt.Run(t, name+" of "+where, func(t *testing.T) {
				kt.Child{Inherit: ignoreSIGHUP}.Run(t, func() {
					start := s(t, kt.Self(t, "exit7"), sigmask.Child{Blocked: of(usr1), Default: sigmask.Full()}, c.leave)
					promptly(t, func() {
						defer func() {
							recovered, _ := recover().(error)
							kt.Equal(t, "recovered", recovered, c.recovered)
							kt.Equal(t, "locked to the thread", kt.Locked(), false)
						}()
						t.Error("the start has returned ", start())
					})
					kt.NoThreadBlocks(t, of(usr1))
					promptly(t, func() {
						mask, ignored := kt.ChildState(t, kt.StartWith(sigmask.Child{Blocked: of(usr2)}))
						kt.Equal(t, "a later child's mask", mask, of(usr2))
						kt.Equal(t, "ignored in a later child", ignored, of(hup))
						kt.Must(t, kt.Hold(t, hup).Release())
					})
				})
			})
		}
	}
}
