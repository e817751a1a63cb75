package kernel

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// KinfoProc is struct kinfo_proc.
type KinfoProc struct {
	_                              [2]int32
	_                              [8]long // pointers
	PID, Parent                    int32
	_                              [6]int32
	Pending, Mask, Ignored, Caught Sigset
	_                              [22]int32 // users and groups
	_                              [6]long   // sizes
	_                              [6]int32
	runTime                        uint64 // in microseconds
	_                              [2]unix.Timeval
	flags, _                       long
	_                              int32
	Stat                           byte
	_                              [5]byte
	name                           [17]byte
	SleepsIn                       [9]byte
	_                              [27]byte // login, lock
	Command                        [20]byte
	_                              [35]byte
	moreName                       [4]byte
	_                              [46]byte
	_                              [6]int32
	tracer                         int32
	_                              [5]int32
	TID                            int32
	_                              [4]byte // priority
	_                              [2]unix.Rusage
	_                              [23]long // pointers, and spare
	threadFlags                    long
}

// The kernel keeps the size fixed, so a match checks the fields above.
var _ [kinfoSize]byte = [unsafe.Sizeof(KinfoProc{})]byte{}

func (k *KinfoProc) Zombie() bool   { return k.Stat == 5 }        // SZOMB
func (k *KinfoProc) InKernel() bool { return k.flags&0x4 != 0 }   // P_KPROC
func (k *KinfoProc) Traced() bool   { return k.flags&0x800 != 0 } // P_TRACED
func (k *KinfoProc) SetID() bool    { return k.flags&0x100 != 0 } // P_SUGID

// Runnable reports whether a thread has a processor, or waits for one or for a kernel mutex.
func (k *KinfoProc) Runnable() bool { return k.Stat == 2 || k.Stat == 7 } // SRUN, SLOCK

// Interruptible reports whether a thread is in a sleep that a signal would end. It is wrong in a
// 32-bit program on a 64-bit kernel of release 14.0, which puts the flags one word early.
func (k *KinfoProc) Interruptible() bool { return k.Stat == 3 && k.threadFlags&0x8 != 0 } // SSLEEP, TDF_SINTR

// CPUTime returns what a thread had used at its last switch, or its processor's last statclock tick.
func (k *KinfoProc) CPUTime() time.Duration { return time.Duration(k.runTime) * time.Microsecond }

// Tracer returns the pid of the tracer of a process that is Traced.
func (k *KinfoProc) Tracer() int32 { return k.tracer }

func kinfoName(pid int, threads bool, _ int) []int32 {
	const kernProc, byPID, withThreads = 14, 1, 0x10
	which := int32(byPID)
	if threads {
		which |= withThreads
	}
	return []int32{unix.CTL_KERN, kernProc, which, int32(pid)}
}

func sysctl(name []int32, out unsafe.Pointer, n *uintptr) error {
	_, _, errno := unix.Syscall6(unix.SYS___SYSCTL, uintptr(unsafe.Pointer(&name[0])), uintptr(len(name)),
		uintptr(out), uintptr(unsafe.Pointer(n)), 0, 0)
	return errnoErr(errno)
}
