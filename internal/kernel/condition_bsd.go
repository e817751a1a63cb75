//go:build freebsd || openbsd

package kernel

import "golang.org/x/sys/unix"

// ReadCondition returns the condition of process pid. FreeBSD also takes a thread id.
func ReadCondition(pid int) (Condition, error) {
	const stopped = 4 // SSTOP
	whole, err := Kinfo(pid, false)
	if err != nil {
		return Condition{}, err
	}
	k := &whole[0]
	c := Condition{
		PID: int(k.pid), Parent: int(k.parent), Name: unix.ByteSliceToString(k.command[:]),
		Zombie: k.zombie(), Kernel: k.inKernel(), Init: k.pid == 1, Stopped: k.Stat == stopped, Traced: k.traced(),
	}
	if c.Zombie {
		return c, nil
	}
	threads, err := Kinfo(c.PID, true)
	for i := range threads {
		if t := &threads[i]; t.TID != -1 && unix.ByteSliceToString(t.sleepsIn[:]) == "sigwait" {
			c.Waiters = append(c.Waiters, Waiter{ID: int(t.TID)})
		}
	}
	return c, err
}
