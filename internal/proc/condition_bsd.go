//go:build freebsd || openbsd

package proc

import (
	"runtime"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
)

// ReadCondition returns the condition of process pid. FreeBSD also takes a thread id.
func ReadCondition(pid int) (Condition, error) {
	const stopped = 4 // SSTOP
	whole, err := kernel.Kinfo(pid, false)
	if err != nil {
		return Condition{}, err
	}
	k := &whole[0]
	c := Condition{
		PID: int(k.PID), Parent: int(k.Parent), Name: unix.ByteSliceToString(k.Command[:]),
		Zombie: k.Zombie(), Kernel: k.InKernel(), Init: k.PID == 1, Stopped: k.Stat == stopped, Traced: k.Traced(),
	}
	if c.Traced {
		c.Tracer = int(k.Tracer())
	}
	if c.SetID = k.SetID(); c.SetID && runtime.GOOS == "freebsd" {
		on, err := unix.SysctlUint32("security.bsd.conservative_signals")
		c.SetID = err != nil || on != 0
	}
	if c.Zombie {
		return c, nil
	}
	threads, err := kernel.Kinfo(c.PID, true)
	for i := range threads {
		if t := &threads[i]; t.TID != -1 && unix.ByteSliceToString(t.SleepsIn[:]) == "sigwait" {
			c.Waiters = append(c.Waiters, Waiter{ID: int(t.TID)})
		}
	}
	return c, err
}
