//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The rules of a thread, against the running kernel.

func TestBlockUnblockAndSetMask(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t)
		previous := empty
		for _, step := range []struct {
			change    func(sigmask.SigSet) (sigmask.SigSet, error)
			set, want sigmask.SigSet
		}{
			{thread.Block, of(usr1, hup), of(usr1, hup)},
			{thread.Block, of(usr1, usr2), of(usr1, usr2, hup)},
			{thread.Unblock, of(usr1, term), of(usr2, hup)},
			{thread.SetMask, of(term, hup), of(term, hup)},
		} {
			old, err := step.change(step.set)
			kt.Must(t, err)
			kt.Equal(t, "old", old, previous)
			kt.Equal(t, "the kernel's mask", kt.OwnMask(t), step.want)
			previous, err = thread.Mask()
			kt.Must(t, err)
			kt.Equal(t, "Mask", previous, step.want)
		}
	})
}

func TestOldMayBeTheSameAsSet(t *testing.T) {
	kt.Isolate(t, func() {
		thread, set := kt.Pin(t, usr1), of(usr2)
		kt.Must(t, thread.Sigprocmask(sigmask.Block, &set, &set))
		kt.Equal(t, "old", set, of(usr1))
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), of(usr1, usr2))
	})
}

func TestHowMattersOnlyWithASet(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, usr1)
		for _, how := range []sigmask.How{0, -1, 4, 99} {
			set, old := of(usr2), of(hup)
			kt.Fails(t, thread.Sigprocmask(how, &set, &old), syscall.EINVAL, "Sigprocmask", "SIGUSR2")
			kt.Equal(t, "old after a failure", old, of(hup))
			kt.Must(t, thread.Sigprocmask(how, nil, &old))
			kt.Equal(t, "old after a read", old, of(usr1))
		}
		kt.Must(t, thread.Sigprocmask(sigmask.SetMask, nil, nil))
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), of(usr1))
	})
}

func TestMaskCallsAreNeverInterrupted(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t)
		stop := kt.Repeat(func() { thread.Kill(usr2) })
		for range kt.Count(20000, 500) {
			_, blockErr := thread.Block(of(usr2))
			_, unblockErr := thread.Unblock(of(usr2))
			kt.Must(t, errors.Join(blockErr, unblockErr))
		}
		stop()
	})
}

func TestDoPutsTheMaskBack(t *testing.T) {
	failure := errors.New("the body's own error")
	for name, leave := range map[string]func() error{
		"return": func() error { return failure },
		"panic":  func() error { panic(failure) },
		"Goexit": func() error { runtime.Goexit(); return nil },
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				var inside, after sigmask.SigSet
				var got error
				kt.Elsewhere(func() {
					thread := kt.Pin(t, usr1, hup)
					defer func() {
						if err, ok := recover().(error); ok {
							got = err
						}
						after = kt.OwnMask(t)
						thread.Unpin()
					}()
					got = sigmask.Do(of(usr1, usr2), func() error {
						inside = kt.OwnMask(t)
						thread.SetMask(of(term))
						return leave()
					})
				})
				kt.Equal(t, "inside", inside, of(usr1, usr2, hup))
				kt.Equal(t, "after", after, of(usr1, hup))
				kt.Equal(t, "the error came through as it was", got == failure, name != "Goexit")
			})
		})
	}
}

func TestPinsNestAndKeepTheCallersLock(t *testing.T) {
	kt.Isolate(t, func() {
		nest := func() {
			outer := kt.Pin(t, usr1)
			kt.Must(t, sigmask.Do(of(usr2), func() error {
				inner := kt.Pin(t, hup)
				kt.Equal(t, "innermost", kt.OwnMask(t), of(usr1, usr2, hup))
				kt.Must(t, inner.Unpin())
				kt.Equal(t, "after the inner Unpin", kt.OwnMask(t), of(usr1, usr2))
				return outer.Kill(syscall.Signal(0))
			}))
			kt.Equal(t, "after Do", kt.OwnMask(t), of(usr1))
			kt.Must(t, errors.Join(outer.Unpin(), outer.Unpin()))
		}
		nest()
		kt.Equal(t, "locked", kt.Locked(), false)
		runtime.LockOSThread()
		nest()
		kt.Equal(t, "locked", kt.Locked(), true)
		kt.Equal(t, "at the end", kt.OwnMask(t), empty)
	})
}

func TestUnpinOutOfOrderLeaksNoMask(t *testing.T) {
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		outer, inner := kt.Pin(t, usr1), kt.Pin(t, usr2)
		kt.Must(t, outer.Unpin())
		kt.Must(t, inner.Kill(syscall.Signal(0)))
		kt.Must(t, inner.Unpin())
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), empty)

		kt.Must(t, sigmask.Do(of(usr1), func() error { inner = kt.Pin(t, usr2); return nil }))
		kt.Must(t, inner.Unpin())
		kt.Equal(t, "after a pin outlived Do", kt.OwnMask(t), empty)

		outer, inner = kt.Pin(t, usr1), kt.Pin(t, usr2)
		kt.Must(t, sigmask.Do(of(hup), func() error { return errors.Join(inner.Unpin(), outer.Unpin()) }))
		kt.Equal(t, "after pins ended inside Do", kt.OwnMask(t), empty)
	})
}

func TestDoRefusesANilFunction(t *testing.T) {
	kt.Fails(t, sigmask.Do(of(usr1), nil), syscall.EINVAL, "nil")
}

// ownerOnly calls every method that only the owner may.
func ownerOnly(ctx context.Context, thread *sigmask.Thread) []error {
	set := of(usr2)
	second := func(_ sigmask.SigSet, err error) error { return err }
	_, waitErr := thread.Wait(ctx, of(usr1))
	return []error{
		second(thread.Block(set)), second(thread.Unblock(of(usr1))), second(thread.SetMask(set)),
		second(thread.Mask()), second(thread.Pending()), thread.Sigprocmask(sigmask.Block, &set, nil),
		waitErr, thread.Suspend(ctx, set),
	}
}

func TestAThreadBelongsToItsGoroutine(t *testing.T) {
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		thread, ctx := kt.Pin(t, usr1), kt.Within(t, kt.Patience)
		var errs []error
		var strangersMask sigmask.SigSet
		kt.Elsewhere(func() {
			runtime.LockOSThread()
			errs = append(ownerOnly(ctx, thread), thread.Unpin())
			strangersMask = kt.OwnMask(t)
		})
		for _, err := range errs {
			kt.Fails(t, err, syscall.EPERM, "another goroutine")
		}
		kt.Equal(t, "the stranger's mask", strangersMask, empty)
		kt.Equal(t, "the owner's mask", kt.OwnMask(t), of(usr1))

		kt.Must(t, thread.Unpin())
		for _, stale := range []*sigmask.Thread{thread, {}} {
			for _, err := range append(ownerOnly(ctx, stale), stale.Kill(syscall.Signal(0)), stale.Kill(term)) {
				kt.Fails(t, err, syscall.ESRCH, "not pinned")
			}
			kt.Must(t, stale.Unpin())
		}
		kt.Equal(t, "the mask after Unpin", kt.OwnMask(t), empty)
	})
}

func TestKillFromAnyGoroutine(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, term)
		var err error
		kt.Elsewhere(func() { err = thread.Kill(syscall.Signal(0)) })
		pending, _ := thread.Pending()
		kt.Must(t, err)
		kt.Equal(t, "pending after signal 0", pending, empty)
		kt.Elsewhere(func() { err = thread.Kill(term) })
		pending, _ = thread.Pending()
		kt.Must(t, err)
		kt.Equal(t, "pending", pending, of(term))
		kt.Fails(t, thread.Kill(syscall.Signal(200)), syscall.EINVAL, "Kill", "200")
		kt.Fails(t, thread.Kill(nil), syscall.EINVAL)
	})
}

func TestKillNeverReachesAThreadHandedBack(t *testing.T) {
	kt.Isolate(t, func() {
		// SIGUSR1 stays blocked, so that whatever arrives late can be seen.
		outer := kt.Pin(t, usr1)
		for range kt.Count(300, 20) {
			inner := kt.Pin(t)
			var killers sync.WaitGroup
			first := make(chan error, 1)
			killers.Go(func() {
				for first <- inner.Kill(usr1); !errors.Is(inner.Kill(usr1), syscall.ESRCH); {
					runtime.Gosched()
				}
			})
			kt.Must(t, errors.Join(<-first, inner.Unpin()))
			_, err := outer.Unblock(of(usr1))
			kt.Must(t, err)
			outer.Block(of(usr1))
			killers.Wait()
			pending, _ := outer.Pending()
			kt.Equal(t, "pending after Unpin", pending, empty)
		}
	})
}

func TestAGoroutineTakesItsPinnedThreadWithIt(t *testing.T) {
	kt.Isolate(t, func() {
		// Sooner or later one of them is on the main thread, which the runtime
		// parks instead of ending it.
		for range 30 {
			var thread *sigmask.Thread
			pinned, quit := make(chan struct{}), make(chan struct{})
			go func() {
				thread = kt.Pin(t, usr1)
				close(pinned)
				<-quit
			}()
			<-pinned
			kt.Must(t, thread.Kill(syscall.Signal(0)))
			close(quit)
			kt.Eventually(t, "Kill is ESRCH", func() bool { return errors.Is(thread.Kill(syscall.Signal(0)), syscall.ESRCH) })
		}
		kt.Pin(t)
		kt.Equal(t, "the mask of a thread in use", kt.OwnMask(t), empty)
	})
}

func TestWaitNeedsItsSetBlocked(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, usr1)
		kt.Must(t, thread.Kill(usr1))
		_, err := thread.Wait(kt.Within(t, kt.Patience), of(usr1, usr2))
		kt.Fails(t, err, syscall.EINVAL, "does not block SIGUSR2")
		pending, _ := thread.Pending()
		kt.Equal(t, "pending", pending, of(usr1))
	})
}

func TestWaitTakesOneSignalAndRunsNoHandler(t *testing.T) {
	kt.Isolate(t, func() {
		c, thread := kt.Notify(usr1, usr2), kt.Pin(t, usr1, usr2)
		kt.Must(t, errors.Join(thread.Kill(usr1), thread.Kill(usr2)))
		for _, want := range []sigmask.SigSet{of(usr2), empty} {
			info, err := thread.Wait(kt.Within(t, kt.Patience), of(usr1, usr2))
			kt.Must(t, err)
			kt.CheckSender(t, info, sigmask.OriginThread, os.Getpid())
			pending, _ := thread.Pending()
			kt.Equal(t, "pending", pending, want)
		}
		kt.OnceAsleep(t, func() { thread.Kill(usr2) })
		info, err := thread.Wait(context.Background(), of(usr2))
		kt.Must(t, errors.Join(err, thread.Unpin()))
		kt.Equal(t, "signal", info.Signal, usr2)
		kt.Equal(t, "handled", kt.Notified(c), 0)
	})
}

// The BSDs act on a stop signal or SIGCONT with the default action even while a
// thread waits for it, so there it needs a handler.
func TestWaitTakesEverySignal(t *testing.T) {
	kt.Isolate(t, func() {
		jobControl := of(syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU, syscall.SIGCONT)
		set := kt.Usable(sigmask.Safe()).Union(of(syscall.SIGPROF))
		if openbsd {
			set = set.Minus(jobControl) // see TestJobControlSignalsAndThreads
		} else if freebsd {
			kt.Notify(syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU, syscall.SIGCONT)
		}
		thread := kt.Pin(t)
		thread.Block(set)
		for sig := range set.All() {
			kt.Must(t, thread.Kill(sig))
			info, err := thread.Wait(kt.Within(t, kt.Patience), set)
			kt.Must(t, err)
			kt.Equal(t, "signal", info.Signal, sig)
		}
	})
}

func TestJobControlSignalsAndThreads(t *testing.T) {
	kt.Isolate(t, func() {
		c, thread := kt.Notify(syscall.SIGTSTP), kt.Pin(t, syscall.SIGTSTP)
		kt.Must(t, thread.Kill(syscall.SIGTSTP))
		if openbsd { // they go to the process, whatever the aim
			kt.Eventually(t, "another thread takes it", func() bool { runtime.GC(); return kt.Notified(c) > 0 })
		}
		pending, _ := thread.Pending()
		kt.Equal(t, "kept for the thread", pending.Has(syscall.SIGTSTP), !openbsd)
	})
}

func TestWaitKeepsUpWithAStormWithoutAHandlerRunning(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, hup, term) // either would end the process
		stop := kt.Repeat(func() { thread.Kill(hup); thread.Kill(term) })
		for range kt.Count(2000, 200) {
			_, err := thread.Wait(context.Background(), of(hup, term))
			kt.Must(t, err)
		}
		stop()
	})
}

func TestWaitsEndWithTheirContext(t *testing.T) {
	preempt := of(syscall.SIGURG) // which the runtime may send at any time
	masks := map[string]sigmask.SigSet{"SIGUSR1": of(usr1), "Full": kt.Usable(sigmask.Full()).Minus(kt.Unblockable())}
	for name, mask := range masks {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				signal.Ignore(syscall.SIGURG, syscall.SIGPROF)
				thread := kt.Pin(t)
				thread.SetMask(mask)
				for _, wait := range []func(context.Context) error{
					func(ctx context.Context) error { _, err := thread.Wait(ctx, mask.Minus(preempt)); return err },
					func(ctx context.Context) error { return thread.Suspend(ctx, mask) },
				} {
					ctx, cancel := context.WithCancel(context.Background())
					kt.OnceAsleep(t, cancel)
					kt.Fails(t, wait(ctx), context.Canceled)
					kt.Fails(t, wait(ctx), context.Canceled)
					kt.Fails(t, wait(kt.Within(t, kt.Briefly)), context.DeadlineExceeded)
					kt.Equal(t, "the kernel's mask", kt.OwnMask(t), mask)
					pending, _ := thread.Pending()
					kt.Equal(t, "left pending", pending.Minus(preempt), empty)
				}
			})
		})
	}
}

func TestWaitsKeepAPendingSIGPROF(t *testing.T) {
	kt.Isolate(t, func() {
		mask := of(usr1, syscall.SIGPROF)
		thread := kt.Pin(t, usr1, syscall.SIGPROF)
		kt.Must(t, thread.Kill(syscall.SIGPROF))
		_, err := thread.Wait(kt.Within(t, kt.Briefly), of(usr1))
		kt.Fails(t, err, context.DeadlineExceeded)
		kt.Fails(t, thread.Suspend(kt.Within(t, kt.Briefly), mask), context.DeadlineExceeded)
		pending, _ := thread.Pending()
		kt.Equal(t, "pending", pending, of(syscall.SIGPROF))
	})
}

func TestWaitKeepsItsDeadline(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, usr1)
		stop := kt.Repeat(func() { thread.Kill(usr2); thread.Kill(syscall.SIGPROF) })
		continued := make(chan struct{})
		kt.OnceAsleep(t, func() { kt.StopAndContinue(t); close(continued) })
		ctx := kt.Within(t, 10*kt.Briefly)
		_, err := thread.Wait(ctx, of(usr1))
		kt.Fails(t, err, context.DeadlineExceeded, "Wait", "SIGUSR1")
		if deadline, _ := ctx.Deadline(); time.Now().Before(deadline) {
			t.Fatal("Wait returned before its deadline")
		}
		stop()
		kt.OnceAsleep(t, func() { <-continued; kt.StopAndContinue(t); thread.Kill(usr1) })
		_, err = thread.Wait(kt.Within(t, kt.Patience), of(usr1))
		kt.Must(t, err)
	})
}

func TestAFailedWaitHasTakenNothing(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t, usr1)
		for range kt.Count(2000, 100) {
			ctx, cancel := context.WithCancel(context.Background())
			var racers sync.WaitGroup
			racers.Go(func() { thread.Kill(usr1) })
			racers.Go(cancel)
			_, err := thread.Wait(ctx, of(usr1))
			racers.Wait()
			pending, _ := thread.Pending()
			kt.Equal(t, "still pending", pending.Has(usr1), err != nil)
			if err != nil {
				kt.Fails(t, err, context.Canceled)
				_, err = thread.Wait(context.Background(), of(usr1))
				kt.Must(t, err)
			}
		}
	})
}

func TestSuspendRunsTheHandlerAndPutsTheMaskBack(t *testing.T) {
	kt.Isolate(t, func() {
		c, thread := kt.Notify(usr1, usr2), kt.Pin(t, usr1)
		kt.Must(t, thread.Kill(usr1))
		kt.Must(t, thread.Suspend(kt.Within(t, kt.Patience), of(hup)))
		kt.Equal(t, "handled", kt.Notified(c), 1)
		kt.OnceAsleep(t, func() { thread.Kill(syscall.SIGURG); thread.Kill(usr1) })
		kt.Must(t, thread.Suspend(kt.Within(t, kt.Patience), empty))
		kt.Equal(t, "handled", kt.Notified(c), 1)
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), of(usr1))
	})
}

func TestMaskCallsDoNotAllocate(t *testing.T) {
	kt.NeedInlining(t)
	if macOS {
		t.Skip("not measured on macOS, where the runtime's way into libSystem decides it")
	}
	kt.Isolate(t, func() {
		set, thread := of(usr1), kt.Pin(t)
		kt.Equal(t, "allocations", testing.AllocsPerRun(100, func() {
			sigmask.Do(set, func() error { return nil })
			old, _ := thread.Block(set)
			thread.SetMask(old)
			thread.Sigprocmask(sigmask.Block, &set, &old)
		}), 0)
	})
}
