//go:build linux || freebsd || openbsd || darwin

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

const threadSignal = syscall.SIGUSR1

// showThread blocks a signal on one thread, sends it there, and takes it.
func showThread(ctx context.Context) error {
	set := sigmask.Of(threadSignal)

	// The outer pin keeps the goroutine on the thread, to look at it after Unpin.
	outer, err := sigmask.Pin()
	if err != nil {
		return err
	}
	defer outer.Unpin()
	if _, err := outer.Unblock(set); err != nil { // It may have been inherited blocked.
		return err
	}
	w := witness{thread: outer}

	t, err := sigmask.Pin()
	if err != nil {
		return err
	}
	defer t.Unpin()
	before, err := t.Block(set)
	if err != nil {
		return err
	}
	if err := t.Kill(threadSignal); err != nil {
		return err
	}
	say("send", sigmask.Name(threadSignal)+" to a pinned thread that blocks it")
	if err := w.expect(before.Union(set), set); err != nil {
		return err
	}

	info, err := t.Wait(ctx, set)
	if err != nil {
		return err
	}
	say("Wait", info.String())
	if info.Signal != threadSignal {
		return fmt.Errorf("took %v, want %s", info, sigmask.Name(threadSignal))
	}
	if err := w.expect(before.Union(set), sigmask.SigSet{}); err != nil {
		return err
	}

	if err := t.Unpin(); err != nil {
		return err
	}
	say("Unpin", "restores the mask")
	return w.expect(before, sigmask.SigSet{})
}

// A witness asks the kernel about one thread.
type witness struct {
	thread *sigmask.Thread
	id     int // 0 until the thread is known by its pending signal
}

func (w *witness) expect(blocked, pending sigmask.SigSet) error {
	who, got, err := w.read()
	if err != nil {
		return err
	}
	say("kernel", fmt.Sprintf("%s: blocked {%v}, pending {%v}", who, got.Blocked, got.Pending))
	if got.Blocked != blocked || got.Pending != pending {
		return fmt.Errorf("want blocked {%v}, pending {%v}", blocked, pending)
	}
	return nil
}

func (w *witness) read() (who string, _ sigmask.ThreadState, _ error) {
	state, err := sigmask.Inspect(os.Getpid())
	if errors.Is(err, errors.ErrUnsupported) {
		blocked, maskErr := w.thread.Mask()
		pending, pendingErr := w.thread.Pending()
		return "this thread", sigmask.ThreadState{Blocked: blocked, Pending: pending}, errors.Join(maskErr, pendingErr)
	}
	if err != nil {
		return "", sigmask.ThreadState{}, err
	}
	// A mask would not single the thread out: any thread blocks everything
	// while it runs one of the runtime's handlers.
	i := slices.IndexFunc(state.Threads, func(t sigmask.ThreadState) bool {
		return t.ID == w.id || w.id == 0 && t.Pending.Has(threadSignal)
	})
	if i < 0 {
		return "", sigmask.ThreadState{}, fmt.Errorf("the kernel shows no thread that got the signal:\n%v", state)
	}
	w.id = state.Threads[i].ID
	return fmt.Sprint("thread ", w.id), state.Threads[i], nil
}
