//go:build linux && cgo

package main

import (
	"context"
	"fmt"
	"os"

	"github.com/go-sigmask/sigmask"
)

// drainBatch is how full the queue gets: well under the usual RLIMIT_SIGPENDING.
const drainBatch = 4096

// drain does what the drain of peers.c does, with a hold.
func drain(m *meter, n int) error {
	held, err := sigmask.Hold(sigmask.Of(realtime))
	if err != nil {
		return err
	}
	pid, ctx := os.Getpid(), context.Background()
	for range n / drainBatch {
		for value := range drainBatch {
			if err := sigmask.Queue(pid, realtime, value); err != nil {
				return err
			}
		}
		if err := checkQueued(); err != nil {
			return err
		}
		sum := 0
		m.start()
		for range drainBatch {
			info, err := held.Wait(ctx)
			if err != nil {
				return err
			}
			sum += info.Value
		}
		m.stop()
		if want := drainBatch * (drainBatch - 1) / 2; sum != want {
			return fmt.Errorf("the values add up to %d, want %d", sum, want)
		}
	}
	return held.Release()
}

// checkQueued fails if the library took more than a few signals from the kernel
// before the timing began, which would flatter it. Each thread's handler takes
// one. The kernel counts per user, so other processes can only add to the count.
func checkQueued() error {
	field, err := procField("/proc/self/status", "SigQ")
	if err != nil {
		return err
	}
	var queued int
	if _, err := fmt.Sscanf(field, "%d/", &queued); err != nil {
		return fmt.Errorf("SigQ %q: %w", field, err)
	}
	if queued < drainBatch*99/100 {
		return fmt.Errorf("only %d of %d signals wait in the kernel", queued, drainBatch)
	}
	return nil
}
