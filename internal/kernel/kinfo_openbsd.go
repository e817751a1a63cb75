package kernel

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// KinfoProc is the start of struct kinfo_proc. The kernel copies as much of
// each record as it is asked for.
type KinfoProc struct {
	_                              [104]byte
	threadFlags, PID, Parent       int32
	_                              [172]byte
	Pending, Mask, Ignored, Caught Sigset
	Stat                           byte
	_                              [7]byte
	Command                        [24]byte
	SleepsIn                       [8]byte
	_                              [212 + kinfoPadding]byte
	flags                          uint32
	_                              [44]byte
	TID                            int32 // -1 in the record of the process
	_                              int32
}

func (k *KinfoProc) Zombie() bool   { return k.flags&0x40000 != 0 }     // PS_ZOMBIE
func (k *KinfoProc) InKernel() bool { return k.threadFlags&0x200 != 0 } // P_SYSTEM
func (k *KinfoProc) Traced() bool   { return k.flags&0x200 != 0 }       // PS_TRACED
func (k *KinfoProc) SetID() bool    { return k.flags&0x10 != 0 }        // PS_SUGID

// Tracer returns the pid of the tracer of a process that is Traced. It takes the parent's place.
func (k *KinfoProc) Tracer() int32 { return k.Parent }

func kinfoName(pid int, threads bool, room int) []int32 {
	const kernProc, byPID, withThreads = 66, 1, 0x40000000
	which := int32(byPID)
	if threads {
		which |= withThreads
	}
	return []int32{unix.CTL_KERN, kernProc, which, int32(pid), int32(unsafe.Sizeof(KinfoProc{})), int32(room)}
}

func sysctl(name []int32, out unsafe.Pointer, n *uintptr) error {
	_, _, errno := libcCall6(libc_sysctl_pc, uintptr(unsafe.Pointer(&name[0])), uintptr(len(name)),
		uintptr(out), uintptr(unsafe.Pointer(n)), 0, 0)
	return errnoErr(errno)
}
