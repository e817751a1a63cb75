//go:build linux && cgo

package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/go-sigmask/sigmask"
)

const burstThreads = 200

// releaseAfterBurst times Release alone. A thread that meets a held realtime
// signal blocks it from then on, and Release has to undo that on each.
func releaseAfterBurst(m *meter, n int) error {
	const burst = 2 * burstThreads // The runtime's own threads take some.
	for range n {
		held, err := sigmask.Hold(sigmask.Of(realtime))
		if err != nil {
			return err
		}
		for value := range burst {
			if err := sigmask.Queue(os.Getpid(), realtime, value); err != nil {
				return err
			}
		}
		if err := waitForThreadsToBlock(); err != nil {
			return err
		}
		for range burst {
			if _, err := held.Wait(context.Background()); err != nil {
				return err
			}
		}
		if m.time(func() { err = held.Release() }); err != nil {
			return err
		}
	}
	return nil
}

func waitForThreadsToBlock() error {
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		state, err := sigmask.Inspect(os.Getpid())
		if err != nil {
			return err
		}
		blocking := 0
		for _, thread := range state.Threads {
			if thread.Blocked.Has(realtime) {
				blocking++
			}
		}
		if blocking >= burstThreads {
			return nil
		}
		if time.Since(start) > patience {
			return fmt.Errorf("only %d of %d threads have met the signal", blocking, burstThreads)
		}
	}
}
