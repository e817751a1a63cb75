//go:build amd64 || arm64

package hosts

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A part is a use of one part of the API, under a seccomp filter. It returns the
// library's error, and fails the test if a promise is broken with or without one.
type part struct {
	name     string // of its row in the manual
	use      func(*filtered) error
	standard []uint32 // what the standard library needs for it

	needsAtTimes bool // this use gets by without some of the row's needs
}

// The last one ends the process.
var parts = []part{
	{name: "Do", use: (*filtered).masks},
	{name: "Thread.Pending", use: (*filtered).threadPending},
	{name: "Thread.Kill", use: (*filtered).threadKill},
	{name: "Thread.Wait", use: (*filtered).threadWait},
	{name: "Thread.Suspend", use: (*filtered).threadSuspend},
	{name: "Hold", use: (*filtered).hold},
	{name: "Observe", use: (*filtered).observe},
	{name: "Queue", use: (*filtered).queue},
	{name: "Inspect", use: (*filtered).inspect},
	{name: "Start", use: (*filtered).start, standard: byStart, needsAtTimes: true},
	{name: "Exec", use: (*filtered).exec, standard: byExec, needsAtTimes: true},
	{name: "RaiseDefault", use: (*filtered).raiseDefault, needsAtTimes: true},
}

// filtered is a process with a seccomp filter. Its parent sends the signals, since it may be
// unable to.
type filtered struct {
	t *testing.T

	queued syscall.Signal // blocked from the start, so it waits in the kernel's queue
	caught syscall.Signal // a realtime signal that goes through the handler
	set    sigmask.SigSet // those two and SIGTERM

	notified   chan os.Signal // of SIGTERM
	earlier    *sigmask.Held  // of set, from before the filter, or nil
	reallyExec bool
}

// damagedVar names a program that only execve finds fault with.
const damagedVar = "SIGMASK_TEST_DAMAGED"

// backlog is how many instances are queued at a time.
const backlog = 5

func newFiltered(t *testing.T) *filtered {
	s := &filtered{t: t, queued: kt.Realtime(t, 1), caught: kt.Realtime(t, 2), notified: kt.Notify(term)}
	s.set = of(term, s.queued, s.caught)
	return s
}

func (s *filtered) sendBacklog() {
	kt.StartQueueing(s.queued, backlog)
	kt.AwaitSender(s.t)
}

// pinned calls f with SIGUSR1 blocked.
func (s *filtered) pinned(f func(*sigmask.Thread) error) error {
	thread := kt.Pin(s.t, usr1)
	kt.Equal(s.t, "blocked on a pinned thread", blocks(s.t, usr1), true)
	return errors.Join(f(thread), thread.Unpin())
}

func (s *filtered) masks() error {
	return sigmask.Do(of(usr2), func() error {
		kt.Equal(s.t, "blocked in Do", blocks(s.t, usr2), true)
		return s.pinned(func(*sigmask.Thread) error { return nil })
	})
}

func (s *filtered) threadPending() error {
	return s.pinned(func(thread *sigmask.Thread) error { _, err := thread.Pending(); return err })
}

func (s *filtered) threadKill() error {
	return s.pinned(func(thread *sigmask.Thread) error { return thread.Kill(syscall.SIGWINCH) })
}

// cancelled calls a wait that only its context can end.
func (s *filtered) cancelled(wait func(context.Context, *sigmask.Thread) error) error {
	return s.pinned(func(thread *sigmask.Thread) error {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		err := wait(&endsAtLastCheck{Context: ctx, cancel: cancel}, thread)
		if errors.Is(err, context.Canceled) {
			return nil
		} else if err == nil {
			s.t.Fatal("a wait has ended with no signal")
		}
		return err
	})
}

// endsAtLastCheck is a context that ends once it is being watched, and just after it has
// said that it has not ended. So a wait makes its system call, and has to be interrupted.
type endsAtLastCheck struct {
	context.Context
	cancel  func()
	watched atomic.Bool
}

func (c *endsAtLastCheck) Done() <-chan struct{} {
	c.watched.Store(true)
	return c.Context.Done()
}

func (c *endsAtLastCheck) Err() error {
	if c.watched.Load() {
		defer c.cancel()
	}
	return c.Context.Err()
}

func (s *filtered) threadWait() error {
	return s.cancelled(func(ctx context.Context, thread *sigmask.Thread) error {
		_, err := thread.Wait(ctx, of(usr1))
		return err
	})
}

func (s *filtered) threadSuspend() error {
	return s.cancelled(func(ctx context.Context, thread *sigmask.Thread) error {
		return thread.Suspend(ctx, of(usr1, s.queued))
	})
}

// hold takes signals in each way, from the handler and from the kernel's queue.
func (s *filtered) hold() (err error) {
	t, h := s.t, s.earlier
	if h == nil {
		if h, err = sigmask.Hold(s.set); err != nil {
			// The first failure must leave nothing that makes a second try seem to work.
			_, again := sigmask.Hold(s.set)
			kt.Equal(t, "the second Hold fails too", again != nil, true)
			kt.Send(t, term, 1)
			kt.Receive(t, "a SIGTERM that is not held", s.notified)
			return err
		}
	}
	s.blockOnMainThread(h)
	for sig := range s.set.All() {
		takeAfterSleeping(t, h, sig, func() { kt.Send(t, sig, 1) })
		kt.Send(t, sig, 1)
		kt.AwaitPending(t, h, sig)
		info, _ := h.TryWait()
		kt.Equal(t, "from TryWait", info.Signal, sig)
	}
	s.sendBacklog()
	takeValues(t, h, s.queued, backlog)
	for sig := range s.set.All() {
		c := h.C()
		kt.Send(t, sig, 1)
		kt.Equal(t, "from the channel", kt.Receive(t, sigmask.Name(sig), c).Signal, sig)
	}

	kt.Send(t, term, 1)
	kt.AwaitPending(t, h, term)
	s.sendBacklog()
	kt.Take(t, h, term) // which also reads the backlog, so that Release has to put it back
	kt.Send(t, term, 1)
	kt.AwaitPending(t, h, term)
	kt.Equal(t, "signals for os/signal during the hold", len(s.notified), 0)
	err = h.Release()
	kt.Receive(t, "the SIGTERM that Release hands on", s.notified)
	if err != nil {
		return err
	}

	// The backlog has outlasted the hold, since every thread blocks it.
	if h, err = sigmask.Hold(s.set); err != nil {
		return err
	}
	takeValues(t, h, s.queued, backlog)
	kt.Must(t, h.Release())
	ctx, stop := kt.NotifyContext(t, context.Background(), term)
	defer stop()
	kt.Send(t, term, 1)
	kt.AwaitCause(t, ctx, term)
	return nil
}

// blockOnMainThread gives Release a thread to interrupt. Nobody reads the kernel's queue
// meanwhile, so each signal goes to the handler on one more thread.
func (s *filtered) blockOnMainThread(h *sigmask.Held) {
	for {
		for m := range handler.ThreadMasks {
			if m.Thread() == kernel.MainThread() && m.Added().Has(s.caught) {
				return
			}
		}
		changes := handler.MaskChanges()
		kt.Send(s.t, s.caught, 1)
		kt.Eventually(s.t, "the handler has blocked it", func() bool { return handler.MaskChanges() != changes })
		kt.Take(s.t, h, s.caught)
	}
}

func (s *filtered) observe() error {
	o, err := sigmask.Observe(of(term))
	kt.Send(s.t, term, 1)
	kt.Receive(s.t, "an observed SIGTERM", s.notified)
	if err != nil {
		return err
	}
	info, _ := o.Next()
	kt.Equal(s.t, "the note", info.Signal, term)
	return o.Stop()
}

func (s *filtered) queue() error { return sigmask.Queue(os.Getpid(), syscall.SIGWINCH, 0) }

func (s *filtered) inspect() error {
	state, err := sigmask.Inspect(os.Getpid())
	if err == nil {
		kt.Equal(s.t, "SIGTERM is caught", state.Caught.Has(term), true)
	} else if kt.GVisor && strings.Contains(err.Error(), "does not show signal masks") {
		return nil // it has made all its calls
	}
	return err
}

// keepsABacklog has run get as far as execve while a hold has signals pending.
func (s *filtered) keepsABacklog(run func(path string) error) error {
	h, err := sigmask.Hold(s.set)
	if err != nil {
		return err
	}
	for ok := true; ok; _, ok = h.TryWait() { // what a Release that failed has left
	}
	kt.Send(s.t, term, 1)
	kt.AwaitPending(s.t, h, term) // so that it has the first turn
	s.sendBacklog()
	if err = run(os.Getenv(damagedVar)); errors.Is(err, syscall.ENOEXEC) {
		err = nil
	} else if err == nil {
		s.t.Fatal("a damaged program has started")
	}
	kt.Take(s.t, h, term)
	takeValues(s.t, h, s.queued, backlog)
	return errors.Join(err, h.Release())
}

func (s *filtered) start() error {
	return s.keepsABacklog(func(path string) error { return sigmask.Start(exec.Command(path), sigmask.Child{}) })
}

func (s *filtered) exec() error {
	err := s.keepsABacklog(func(path string) error {
		return sigmask.Exec(path, []string{path}, nil, sigmask.ExecAttr{Blocked: s.set})
	})
	if err != nil || !s.reallyExec {
		return err
	}
	h := kt.Hold(s.t, s.queued)
	s.sendBacklog()
	h.C() // brings it out of the kernel's queue
	kt.AwaitPending(s.t, h, s.queued)
	return execAgain(s.t, of(s.queued))
}

// checkAfterExec finds the backlog by one of two calls, of which the filter allows at least one.
func (s *filtered) checkAfterExec() {
	for value := range int32(backlog) {
		info, err := kernel.Sigpoll(signals.One(s.queued))
		if err != nil && err != syscall.EAGAIN {
			pending, _ := kernel.Sigpending()
			kt.Equal(s.t, "pending after Exec", pending.Has(s.queued), true)
			return
		}
		kt.Must(s.t, err)
		kt.Equal(s.t, "value after Exec", info.Value, value)
	}
}

func (s *filtered) raiseDefault() error {
	kt.ReadyToDie()
	err := sigmask.RaiseDefault(term)
	if err == nil {
		s.t.Fatal("RaiseDefault has returned")
	}
	return err
}
