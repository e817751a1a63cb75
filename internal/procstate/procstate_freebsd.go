package procstate

import (
	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// Read returns the state of process pid, from sysctl. It takes two calls, as
// the records of the threads leave out what is pending for the process.
func Read(pid int) (Process, error) {
	const zombie = 5 // SZOMB
	threads, err := sys.Kinfo(pid, true)
	if err != nil {
		return Process{}, err
	}
	whole, err := sys.Kinfo(pid, false)
	if err != nil {
		return Process{}, err
	}
	k := &whole[0]
	if k.Stat == zombie {
		return Process{}, unix.ESRCH
	}
	p := Process{Pending: bitset.Join(k.Pending[:]), Ignored: bitset.Join(k.Ignored[:]), Caught: bitset.Join(k.Caught[:])}
	for i := range threads {
		t := &threads[i]
		p.Threads = append(p.Threads, Thread{int(t.TID), bitset.Join(t.Mask[:]), bitset.Join(t.Pending[:])})
	}
	return p, nil
}
