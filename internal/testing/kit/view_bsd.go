//go:build freebsd || openbsd

package kit

import (
	"encoding/binary"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// A record is a struct kinfo_proc. Each system's file gives its offsets.
type record []byte

func (r record) int(at int) int { return int(int32(binary.NativeEndian.Uint32(r[at:]))) }

// set returns the nth of the four sets: pending, blocked, ignored, caught.
func (r record) set(n int) sigmask.SigSet {
	return fromBits(8*setSize, func(i int) bool { return r.int(setsAt+n*setSize+i/32*4)>>(i%32)&1 == 1 })
}

func records(t testing.TB, args ...int) (list []record) {
	t.Helper()
	b, err := unix.SysctlRaw("kern.proc", args...)
	for err == unix.ENOMEM { // threads were born since it asked for the size
		b, err = unix.SysctlRaw("kern.proc", args...)
	}
	Must(t, err)
	for ; len(b) >= recordSize; b = b[recordSize:] {
		list = append(list, b[:recordSize])
	}
	return list
}

// ViewOf returns the View of process pid. On OpenBSD each thread's pending
// signals include the process's, and the process's those of its main thread.
func ViewOf(t testing.TB, pid int) View {
	t.Helper()
	whole := processRecords(t, pid, false)[0]
	v := View{whole.set(0), whole.set(2), whole.set(3), make(map[int]ThreadView)}
	for _, r := range processRecords(t, pid, true) {
		if id := r.int(tidAt); id != -1 {
			v.Threads[id] = ThreadView{r.set(1), r.set(0)}
		}
	}
	return v
}

func askMask(testing.TB) sigmask.SigSet { panic("sysctl always works here") }

// Sleeping reports whether the kernel has put a thread of this process to sleep.
func Sleeping(t testing.TB, id int) bool {
	const sleeping = 3 // SSLEEP
	for _, r := range processRecords(t, os.Getpid(), true) {
		if r.int(tidAt) == id {
			return r[statAt] == sleeping
		}
	}
	return false
}

// LimitQueue does nothing: FreeBSD's queue is small already.
func LimitQueue(testing.TB, uint64) {}
