//go:build freebsd || openbsd

package procstate

import (
	"github.com/go-sigmask/sigmask/internal/bitset"
	"github.com/go-sigmask/sigmask/internal/sys"
)

// Runnable returns the threads of process pid that are not asleep or stopped. On
// OpenBSD their Pending includes the process's.
func Runnable(pid int) (threads []Thread) {
	// SRUN in both kernels; FreeBSD's SLOCK and OpenBSD's SONPROC.
	const run, busy = 2, 7
	records, _ := sys.Kinfo(pid, true)
	for i := range records {
		if t := &records[i]; t.TID != -1 && (t.Stat == run || t.Stat == busy) {
			threads = append(threads, Thread{int(t.TID), bitset.Join(t.Mask[:]), bitset.Join(t.Pending[:])})
		}
	}
	return threads
}
