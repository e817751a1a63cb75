//go:build linux || freebsd || openbsd || darwin

package siginfo

import (
	"encoding/binary"
	"syscall"
)

// Decode reads the first [Prefix] bytes of a siginfo_t.
func Decode(b []byte) (info Info) {
	native.decode(&info, b)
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

func (l *layout) decode(info *Info, b []byte) {
	field := func(at int) int32 { return int32(binary.NativeEndian.Uint32(b[at : at+4])) }
	*info = Info{Signal: syscall.Signal(field(0)), PID: -1, UID: -1}
	info.Code = field(l.code)
	info.Origin = origin(info.Code)
	if info.Signal == syscall.SIGCHLD && info.Code >= cldExited && info.Code <= cldContinued {
		info.Origin = Child
	}

	// The fields overlap, so each means something only for some origins.
	switch info.Origin {
	case Kill, Queue, Thread, Child:
		pid, uid := field(l.pid), field(l.uid)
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
	if hasValue(info.Code) {
		info.Value = field(l.value)
	}
	switch info.Origin {
	case Timer:
		info.Overrun = field(l.overrun)
	case Child:
		info.Status = field(l.status)
		if info.Code == cldDumped {
			info.Status &= 0x7f // macOS leaves the flag of the wait status in
		}
	case Kernel:
		info.FromTerminal = info.Code == TerminalCode && (info.Signal == syscall.SIGTTIN || info.Signal == syscall.SIGTTOU)
		// Interval timers have no code of their own.
		if sig := info.Signal; !hasValue(info.Code) && (sig == syscall.SIGALRM || sig == syscall.SIGVTALRM || sig == syscall.SIGPROF) {
			info.Origin = Timer
		}
	}
}
