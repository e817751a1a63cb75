//go:build linux || freebsd || openbsd || darwin

package watch

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// batchSize is the most that one Dequeue takes.
const batchSize = 64

// pollEach is Dequeue with one system call for each signal. It blocks all signals
// meanwhile, since on the BSDs sigtimedwait finds nothing while a signal outside its
// set is first in line for the thread.
func pollEach(dst []siginfo.Info, set signals.Set) (_ []siginfo.Info, more bool) {
	kernel.WhileBlocked(signals.Full(), func(signals.Set) {
		for range batchSize {
			if info, err := kernel.Sigpoll(set); err == nil {
				dst = append(dst, info)
			} else if err != unix.EINTR {
				return
			}
		}
		more = true
	})
	return dst, more
}
