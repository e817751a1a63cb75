package proc

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// ReadProcess returns the state of process pid, from sysctl. The kernel adds the
// process's pending signals to each thread's, so what every thread shows is
// taken to be the process's.
func ReadProcess(pid int) (Process, error) {
	const dead = 6 // SDEAD
	records, err := kernel.Kinfo(pid, true)
	if err != nil {
		return Process{}, err
	}
	k := &records[0]
	p := Process{Pending: signals.Join(k.Pending[:]), Ignored: signals.Join(k.Ignored[:]), Caught: signals.Join(k.Caught[:])}
	for i := range records {
		if t := &records[i]; t.TID != -1 && t.Stat != dead {
			pending := signals.Join(t.Pending[:])
			p.Pending = p.Pending.Intersect(pending)
			p.Threads = append(p.Threads, ThreadState{int(t.TID), signals.Join(t.Mask[:]), pending})
		}
	}
	if len(p.Threads) == 0 {
		return Process{}, unix.ESRCH
	}
	for i := range p.Threads {
		p.Threads[i].Pending = p.Threads[i].Pending.Minus(p.Pending)
	}
	return p, nil
}
