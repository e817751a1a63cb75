//go:build (freebsd || openbsd || darwin) && (amd64 || arm64)

package catch

import (
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// A tripwire tells which signals have been sent, even if they have been taken
// since. It is a kqueue apart from the watcher's, which reads its own when it likes.
type tripwire struct{ kqueue int }

// sent returns the signals that may have been sent since the last call.
func (w tripwire) sent() (set signals.Set) {
	var events [8]unix.Kevent_t
	n, err := unix.Kevent(w.kqueue, nil, events[:], &unix.Timespec{})
	if err != nil || n == len(events) {
		return signals.All()
	}
	for _, event := range events[:n] {
		set = set.With(syscall.Signal(event.Ident))
	}
	return set
}
