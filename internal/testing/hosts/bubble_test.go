//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A bubble of testing/synctest owns the channels, timers and goroutines that are made in
// it, and its clock is fake. The library must keep none of those, and trust no such clock.

// take is [kt.Take] with no deadline, which a bubble's clock would reach at once.
func take(t *testing.T, h *sigmask.Held, want syscall.Signal) {
	t.Helper()
	info, err := h.Wait(t.Context())
	kt.Must(t, err)
	kt.Equal(t, "signal", info.Signal, want)
}

func holdAndTake(sig syscall.Signal, set sigmask.SigSet) func(*testing.T) {
	return func(t *testing.T) {
		h := kt.HoldSet(t, set)
		kt.Equal(t, "pending", h.Pending(), empty)
		kt.RaiseHere(t, sig)
		kt.Equal(t, "pending", h.Pending(), of(sig))
		take(t, h, sig)
		kt.Must(t, h.Release())
	}
}

func startAndWait(t *testing.T, cmd *exec.Cmd) {
	t.Helper()
	kt.Must(t, sigmask.Start(cmd, sigmask.Child{Blocked: of(usr1), Default: of(hup)}))
	kt.Must(t, cmd.Wait())
}

var uses = map[string]func(*testing.T){
	"Hold":            holdAndTake(term, of(term)),
	"Hold of Safe":    holdAndTake(term, sigmask.Safe()),
	"Hold of SIGPIPE": holdAndTake(syscall.SIGPIPE, of(syscall.SIGPIPE)),
	"Hold of SIGHUP":  holdAndTake(hup, of(hup)),
	"Release of a pending signal": func(t *testing.T) {
		h := kt.Hold(t, usr1, hup)
		kt.KillSelf(t, usr1)
		kt.KillSelf(t, hup)
		kt.Must(t, h.Release())
	},
	"Wait for a later signal": func(t *testing.T) {
		h := kt.Hold(t, term)
		// Only a child's clock is real.
		sender := kt.Self(t, "terminate-parent")
		kt.Must(t, sender.Start())
		take(t, h, term)
		kt.Must(t, errors.Join(sender.Wait(), h.Release()))
	},
	"Wait that is cancelled": func(t *testing.T) {
		h := kt.Hold(t, term)
		ctx, cancel := context.WithCancel(t.Context())
		go cancel()
		_, err := h.Wait(ctx)
		kt.Fails(t, err, context.Canceled)
		kt.Must(t, h.Release())
	},
	"Wait that Release ends": func(t *testing.T) {
		h, released := kt.Hold(t, term), make(chan error)
		go func() { released <- h.Release() }()
		_, err := h.Wait(t.Context())
		kt.Fails(t, err, os.ErrClosed)
		kt.Must(t, <-released)
	},
	"Release with threads to unblock": func(t *testing.T) {
		rt := kt.Realtime(t, 1)
		h := kt.Hold(t, rt)
		threads := []kt.ParkedThread{kt.NewThread(), kt.NewThread(), kt.NewThread()}
		for _, thread := range threads {
			defer close(thread)
			thread.Run(func() { kt.Meet(t, h, rt) })
		}
		kt.Must(t, h.Release())
		for _, thread := range threads {
			thread.Run(func() { kt.Equal(t, "a thread blocks the signal", blocks(t, rt), false) })
		}
	},
	"TryWait": func(t *testing.T) {
		h := kt.Hold(t, term)
		kt.RaiseHere(t, term)
		for _, want := range []bool{true, false} {
			_, ok := h.TryWait()
			kt.Equal(t, "TryWait has a signal", ok, want)
		}
		kt.Must(t, h.Release())
	},
	"C with a later signal": func(t *testing.T) {
		h, sender := kt.Hold(t, term), kt.Self(t, "terminate-parent")
		kt.Must(t, sender.Start())
		kt.Equal(t, "signal", (<-h.C()).Signal, term)
		kt.Must(t, errors.Join(sender.Wait(), h.Release()))
		_, open := <-h.C()
		kt.Equal(t, "the channel is open", open, false)
	},
	"C that nobody reads": func(t *testing.T) {
		h := kt.Hold(t, usr1)
		h.C()
		kt.RaiseHere(t, usr1)
		kt.Equal(t, "pending", h.Pending(), of(usr1))
		kt.Must(t, h.Release())
	},
	"NotifyContext with a later signal": func(t *testing.T) {
		ctx, stop := kt.NotifyContext(t, t.Context(), term)
		defer stop()
		sender := kt.Self(t, "terminate-parent")
		kt.Must(t, sender.Start())
		<-ctx.Done()
		kt.AwaitCause(t, ctx, term)
		kt.Must(t, sender.Wait())
	},
	"NotifyContext that is stopped": func(t *testing.T) {
		ctx, stop := kt.NotifyContext(t, t.Context(), term)
		stop()
		kt.Equal(t, "cause", context.Cause(ctx), context.Canceled)
	},
	"Exec that fails": func(t *testing.T) {
		h := kt.Hold(t, term)
		kt.RaiseHere(t, term)
		kt.Fails(t, sigmask.Exec("/no/such/program", nil, nil, sigmask.ExecAttr{Blocked: of(term), Ignored: of(usr1)}), syscall.ENOENT)
		take(t, h, term)
		kt.Must(t, h.Release())
	},
	"Do": func(t *testing.T) {
		kt.Must(t, sigmask.Do(of(usr1), func() error {
			time.Sleep(time.Millisecond)
			kt.Equal(t, "blocked", blocks(t, usr1), true)
			return nil
		}))
	},
	"a thread's Wait that is cancelled": func(t *testing.T) {
		thread := kt.Pin(t, usr1)
		ctx, cancel := context.WithCancel(t.Context())
		go cancel()
		_, err := thread.Wait(ctx, of(usr1))
		kt.Fails(t, err, context.Canceled)
		kt.Must(t, thread.Unpin())
	},
	"Start": func(t *testing.T) { startAndWait(t, kt.Self(t, "echo", "")) },
	"Start with buffers": func(t *testing.T) {
		var output, errs strings.Builder
		cmd := kt.Self(t, "echo", "hello")
		cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader("unread"), &output, &errs
		startAndWait(t, cmd)
		kt.Equal(t, "output", output.String(), "hello")
	},
	"Start with a context": func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		self := kt.Self(t, "sleep")
		cmd := exec.CommandContext(ctx, self.Path, self.Args[1:]...)
		kt.Must(t, sigmask.Start(cmd, sigmask.Child{}))
		cancel()
		cmd.Wait()
		kt.Equal(t, "the child's end", cmd.ProcessState.Sys().(syscall.WaitStatus).Signal(), syscall.SIGKILL)
	},
}

// underNohup runs body in a child that began with SIGHUP ignored, and then checks that
// os/signal still works.
func underNohup(t *testing.T, body func()) {
	kt.Child{Inherit: func() { signal.Ignore(hup) }}.Run(t, func() {
		body()
		c := kt.Notify(usr2)
		kt.KillSelf(t, usr2)
		kt.Receive(t, "SIGUSR2", c)
	})
}

func TestCallsWorkInAndOutOfBubbles(t *testing.T) {
	for name, use := range uses {
		for _, order := range []string{"in in out in", "out in out"} {
			kt.Run(t, name+"/"+order, func(t *testing.T) {
				if strings.Contains(name, "unblock") {
					kt.Realtime(t, 1)
				}
				underNohup(t, func() {
					for where := range strings.FieldsSeq(order) {
						if where == "in" {
							synctest.Test(t, use)
						} else {
							use(t)
						}
					}
				})
			})
		}
	}
}

func TestAHoldCrossesTheEdgeOfABubble(t *testing.T) {
	// Each bit says whether one step runs in a bubble of its own.
	for inBubble := 1; inBubble < 1<<3; inBubble++ {
		kt.Run(t, fmt.Sprintf("%03b", inBubble), func(t *testing.T) {
			underNohup(t, func() {
				var h *sigmask.Held
				for i, step := range []func(*testing.T){
					func(t *testing.T) { h = kt.HoldSet(t, sigmask.Safe()) },
					func(t *testing.T) {
						kt.KillSelf(t, term)
						take(t, h, term)
						kt.Equal(t, "pending", h.Pending(), empty)
					},
					func(t *testing.T) { kt.Must(t, h.Release()) },
				} {
					if inBubble>>i&1 == 1 {
						synctest.Test(t, step)
					} else {
						step(t)
					}
				}
			})
		})
	}
}

func TestAWaiterOutsideABubbleIsWokenFromInside(t *testing.T) {
	kt.Isolate(t, func() {
		h, results := kt.Hold(t, term), make(chan error)
		go func() {
			for {
				_, err := h.Wait(context.Background())
				results <- err
			}
		}()
		for range 20 {
			synctest.Test(t, func(t *testing.T) {
				inner := kt.Hold(t, term, usr1)
				kt.KillSelf(t, term)
				kt.KillSelf(t, usr1)
				inner.Pending()
				kt.Must(t, inner.Release())
			})
			kt.Must(t, kt.Receive(t, "the waiter", results))
		}
		synctest.Test(t, func(t *testing.T) { kt.Must(t, h.Release()) })
		kt.Fails(t, kt.Receive(t, "the waiter", results), os.ErrClosed)
	})
}

func TestAWaiterInsideABubbleIsWokenFromOutside(t *testing.T) {
	kt.Isolate(t, func() {
		h, taken := kt.Hold(t, term), make(chan struct{})
		go func() {
			for range 20 {
				kt.KillSelf(t, term)
				h.Pending()
				<-taken
			}
			h.Release()
		}()
		synctest.Test(t, func(t *testing.T) {
			for range 20 {
				take(t, h, term)
				taken <- struct{}{}
			}
			_, err := h.Wait(t.Context())
			kt.Fails(t, err, os.ErrClosed)
		})
	})
}

func TestAWaiterInABubbleSleepsAgainAfterASignal(t *testing.T) {
	kt.Isolate(t, func() {
		h, taken := kt.Hold(t, term), make(chan struct{})
		go func() {
			for range 3 {
				kt.Eventually(t, "the waiter sleeps", func() bool {
					return kt.Goroutines("[IO wait", "synctest bubble")+kt.Goroutines("[syscall", "synctest bubble") > 0
				})
				kt.KillSelf(t, term)
				<-taken
			}
		}()
		synctest.Test(t, func(t *testing.T) {
			for range 3 {
				take(t, h, term)
				taken <- struct{}{}
			}
		})
	})
}

func TestPendingHasAKillToSelfInABubble(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Child{Setup: keepMainThread}.Run(t, func() {
		kt.BeBusy()
		for round := range kt.AtLeast(50) {
			synctest.Test(t, func(t *testing.T) {
				h := kt.Hold(t, term)
				kt.KillSelf(t, term)
				if h.Pending() != of(term) {
					t.Fatalf("round %d: SIGTERM is not pending", round)
				}
				take(t, h, term)
				kt.Must(t, h.Release())
			})
		}
	})
}

func TestAChannelFromOutsideIsReadAndClosedInABubble(t *testing.T) {
	kt.Isolate(t, func() {
		h := kt.Hold(t, term)
		c := h.C()
		synctest.Test(t, func(t *testing.T) {
			kt.KillSelf(t, term)
			kt.Equal(t, "signal", (<-c).Signal, term)
			kt.RaiseHere(t, term)
			take(t, h, term)
			kt.Must(t, h.Release())
		})
		_, open := <-c
		kt.Equal(t, "the channel is open", open, false)
	})
}

func TestAChannelInABubbleSharesASignalWithAHoldOutside(t *testing.T) {
	kt.Isolate(t, func() {
		outer, takes, taken := kt.Hold(t, term), make(chan struct{}), make(chan struct{})
		go func() {
			for range takes {
				outer.Pending()
				outer.TryWait()
				taken <- struct{}{}
			}
		}()
		synctest.Test(t, func(t *testing.T) {
			inner := kt.Hold(t, term)
			inner.C()
			for range 100 {
				kt.RaiseHere(t, term)
				kt.Equal(t, "pending", inner.Pending(), of(term))
				takes <- struct{}{}
				<-taken
				kt.Equal(t, "pending once it is taken outside", inner.Pending(), empty)
			}
			kt.Must(t, inner.Release())
		})
	})
}

func TestExecWorksInABubble(t *testing.T) {
	kt.NeedExactPending(t)
	kt.Isolate(t, func() {
		if kt.Generation() == 0 {
			synctest.Test(t, func(t *testing.T) {
				kt.Hold(t, usr2)
				kt.KillSelf(t, usr2)
				kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(usr2)})
			})
		}
		kt.Equal(t, "pending in the new program", kt.Hold(t, usr2).Pending(), of(usr2))
	})
}
