package hosts

import (
	"fmt"
	"runtime"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// No taker gets a signal while Exec reads the kernel's queue. Here that is full again before each
// read, so the count of signals tells for how long Exec would go on, on any machine.
func TestAnExecGivesUpEarlyInAFloodThatOutrunsIt(t *testing.T) {
	const limit, tooMany = 1024, 1 << 18
	rt := kt.Realtime(t, 1)
	kt.Child{Inherit: kt.BlockAtStart(t, rt), Setup: kt.WithTruncatedProgram(t)}.Run(t, func() {
		kt.LimitQueue(t, limit)
		flooded, terminated := kt.Hold(t, rt), kt.Hold(t, term)
		s := &stream{t: t, sig: rt, step: 1}
		s.fill()
		if s.sent < limit/2 {
			kt.SkipInChild(fmt.Sprint("the kernel's queue has room for only ", s.sent))
		}
		s.check(kt.Take(t, flooded, rt))
		kt.Send(t, term, 1)

		var sending sync.Mutex
		kt.Elsewhere(func() {
			runtime.LockOSThread()
			kt.Intercept(t, unix.SYS_READ, func() {
				sending.Lock()
				defer sending.Unlock()
				if s.sent < tooMany {
					s.fill()
				}
			})
			err := sigmask.Exec(kt.TruncatedProgram(), []string{"truncated"}, nil, sigmask.ExecAttr{Blocked: of(rt, term)})
			kt.Fails(t, err, syscall.EAGAIN, sigmask.Name(rt))
		})
		sending.Lock()
		if s.sent >= tooMany {
			t.Fatalf("Exec has read for as long as the flood lasted: %d signals, where the kernel has room for %d", s.sent, limit)
		}
		kt.Report(fmt.Sprint(s.sent, " signals sent"))
		kt.Take(t, terminated, term)
		s.takeRest(flooded)
	})
}
