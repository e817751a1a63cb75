//go:build linux && cgo

package main

import (
	"errors"

	"github.com/go-sigmask/sigmask"
)

var errNotSent = errors.New("TryWait took a signal that was never sent")

func tryInALoop(m *meter, n int) error {
	held, err := sigmask.Hold(pair)
	if err != nil {
		return err
	}
	m.start()
	for range n {
		if _, ok := held.TryWait(); ok {
			return errNotSent
		}
	}
	m.stop()
	return held.Release()
}

// tryAfterAWait leaves the runtime time to send a signal of its own, after which
// TryWait has to look at the threads.
func tryAfterAWait(m *meter, n int) error {
	held, err := sigmask.Hold(pair)
	if err != nil {
		return err
	}
	for range n {
		untimedWait()
		var took bool
		if m.time(func() { _, took = held.TryWait() }); took {
			return errNotSent
		}
	}
	return held.Release()
}
