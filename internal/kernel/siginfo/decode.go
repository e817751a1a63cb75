//go:build linux || freebsd || openbsd || darwin

package siginfo

import (
	"encoding/binary"
	"syscall"
)

// Decode reads the first [Prefix] bytes of a siginfo_t.
func Decode(b []byte) (info Info) {
	at := func(offset int) int32 { return int32(binary.NativeEndian.Uint32(b[offset:])) }
	info.set(at(0), at(native.code), at(native.pid), at(native.uid), at(native.status), at(native.value), at(native.overrun))
	info.rest.keep(b)
	return info
}

// layout gives the byte offsets of 32-bit fields. The signal's number is at 0
// everywhere. The value is the int member of a union, so it comes first in
// that union whatever the byte order.
type layout struct{ code, pid, uid, status, value, overrun int }

// pad is the gap that 64-bit machines leave before a pointer-aligned member.
const pad = 4 * int(^uintptr(0)>>63)

// The codes of SIGCHLD are the same on every kernel.
const cldExited, cldDumped, cldContinued = 1, 3, 6

// set keeps those of the kernel's fields that have a meaning.
func (info *Info) set(signo, code, pid, uid, status, value, overrun int32) {
	*info = Info{Signal: syscall.Signal(signo), Code: code, PID: -1, UID: -1}
	info.Origin = origin(code) // in the literal, the call would cost a copy of it
	if info.Signal == syscall.SIGCHLD && code >= cldExited && code <= cldContinued {
		info.Origin = Child
	}

	// The fields overlap, so each means something only for some origins.
	switch info.Origin {
	case Kill, Queue, Thread, Child:
		// Zeros are what a kernel gives when it had no room to queue the
		// details. Linux also gives pid 0, with a true uid, for a sender
		// outside the PID namespace.
		if pid == 0 && uid == 0 {
			if info.Origin == Kill {
				info.Origin = Unknown
			}
		} else {
			info.UID = uid
		}
		if pid > 0 {
			info.PID = pid
		}
	}
	if hasValue(code) {
		info.Value = value
	}
	switch info.Origin {
	case Timer:
		info.Overrun = overrun
	case Child:
		info.Status = status
		if code == cldDumped {
			info.Status &= 0x7f // macOS leaves the flag of the wait status in
		}
	case Kernel:
		info.FromTerminal = code == TerminalCode && (info.Signal == syscall.SIGTTIN || info.Signal == syscall.SIGTTOU)
		// Interval timers have no code of their own.
		if sig := info.Signal; !hasValue(code) && (sig == syscall.SIGALRM || sig == syscall.SIGVTALRM || sig == syscall.SIGPROF) {
			info.Origin = Timer
		}
	}
}
