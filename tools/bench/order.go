//go:build linux && cgo

package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-sigmask/sigmask"
)

const shortBurst = 100

// burstsWithASwap counts the holds in which the first burst from the sender of
// peers.c is not taken in the order in which it was queued.
func burstsWithASwap(m *meter, n int) error {
	sender, err := startC(context.Background(), "queue", strconv.Itoa(shortBurst))
	if err != nil {
		return err
	}
	values := make([]int, shortBurst)
	for range n {
		held, err := sigmask.Hold(sigmask.Of(realtime))
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintln(sender.in); err != nil {
			return err
		}
		for i := range values {
			info, err := held.Wait(context.Background())
			if err != nil {
				return err
			}
			values[i] = info.Value
		}
		if err := held.Release(); err != nil {
			return err
		}
		if !slices.IsSorted(values) {
			m.count++
		}
		for want, got := range slices.Sorted(slices.Values(values)) {
			if got != want {
				return fmt.Errorf("a value is lost or repeated in %v", values)
			}
		}
	}
	return sender.finish()
}
