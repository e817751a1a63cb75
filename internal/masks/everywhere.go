//go:build linux || freebsd || openbsd || darwin

package masks

import (
	"slices"
	"time"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/proc"
)

// ExecPatience is how long one exec waits for threads that get no processor, or keep starting.
const ExecPatience = 2 * time.Second

// Told is what one exec has asked of the threads so far.
type Told struct {
	since time.Duration
	times map[kernel.ThreadID]int // how often each has been interrupted
}

// NoneTold is for an exec that begins now.
func NoneTold() Told { return Told{kernel.Now(), make(map[kernel.ThreadID]int)} }

// BlockEverywhere has each thread but this locked one add to its mask what
// [handler.SetBlockable] asks. It reports whether it could list them.
//
// A thread begins with the mask that the process began with. So this also waits for those that
// the runtime has decided on, whose clone is left to another thread and can be milliseconds late.
func (t *Threads) BlockEverywhere(told Told) (listed bool, err error) {
	const rounds = 16 // even when patience has run out: the wait for answers can start more threads
	self, pause := kernel.Self(), kernel.Backoff{}
	for round := 0; err == nil && (round < rounds || kernel.Now()-told.since < ExecPatience); round++ {
		expected := proc.RuntimeThreads()
		left, all := told.left()
		if listed = all > 0; !listed {
			break
		}
		if left = slices.DeleteFunc(left, func(id kernel.ThreadID) bool { return id == self }); len(left) > 0 {
			err = t.tell(told, left)
		} else if all < expected {
			pause.Wait()
		} else {
			break
		}
	}
	return listed, err
}

func (t *Threads) tell(told Told, threads []kernel.ThreadID) error {
	for _, id := range threads {
		if !handler.Interrupted(id) || told.times[id] == 0 {
			told.times[id]++
		}
	}
	return t.interrupt(threads)
}
