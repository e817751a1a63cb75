//go:build freebsd || openbsd

package kernel

import (
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Runnable returns the threads of process pid that are not asleep or stopped. On
// OpenBSD their Pending includes the process's.
func Runnable(pid int) (threads []ThreadState) {
	// SRUN in both kernels; FreeBSD's SLOCK and OpenBSD's SONPROC.
	const run, busy = 2, 7
	records, _ := Kinfo(pid, true)
	for i := range records {
		if t := &records[i]; t.TID != -1 && (t.Stat == run || t.Stat == busy) {
			threads = append(threads, ThreadState{int(t.TID), signals.Join(t.Mask[:]), signals.Join(t.Pending[:])})
		}
	}
	return threads
}
