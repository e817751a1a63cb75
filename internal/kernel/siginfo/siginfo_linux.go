package siginfo

import (
	"encoding/binary"
	"slices"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	siUser  = 0
	siQueue = -1
	siSigio = -5
	siTkill = -6
)

// TerminalCode is the si_code of a signal that the terminal sends.
const TerminalCode = 0x80 // SI_KERNEL

var native = layout{code: CodeOffset, pid: 12 + pad, uid: 16 + pad, status: 20 + pad, value: 20 + pad, overrun: 16 + pad}

func origin(code int32) Origin {
	switch {
	case code == siUser:
		return Kill
	case code == siQueue:
		return Queue
	case code == siTkill:
		return Thread
	case code == siTimer:
		return Timer
	case code > siTkill: // SI_KERNEL, faults, I/O, message queues
		return Kernel
	}
	return Unknown
}

// hasValue is true of SI_QUEUE, SI_TIMER, SI_MESGQ, SI_ASYNCIO and SI_ASYNCNL. The kernel
// lays out any negative code that a sender makes up as it does those.
func hasValue(code int32) bool { return code < 0 && code != siSigio && code != siTkill }

// Queued returns what sigqueue sends. Linux leaves all of it to the sender.
func Queued(sig syscall.Signal, value int32, pid, uid int) Info {
	return Info{Signal: sig, Origin: Queue, Code: siQueue, PID: int32(pid), UID: int32(uid), Value: value}
}

// Encode returns a siginfo_t that decodes to info.
func Encode(info Info) (raw Raw) {
	put := func(at int, v int32) { binary.NativeEndian.PutUint32(raw.Bytes[at:], uint32(v)) }
	put(0, int32(info.Signal))
	put(native.code, info.Code)
	put(native.value, info.Value|info.Status)
	put(native.pid, max(info.PID, 0))
	if info.Origin == Timer {
		put(native.overrun, info.Overrun)
	} else if info.UID != -1 {
		put(native.uid, info.UID)
	}
	return raw
}

// AppendSignalfd appends the records of a signalfd to dst.
func AppendSignalfd(dst []Info, records []unix.SignalfdSiginfo) []Info {
	n := len(dst)
	dst = slices.Grow(dst, len(records))[:n+len(records)]
	for i := range records {
		r := &records[i]
		// On 64-bit machines this is the start of ssi_ptr. A kernel puts the same
		// there as in ssi_int, but qemu-user gets only ssi_ptr right when big-endian.
		value := *(*int32)(unsafe.Add(unsafe.Pointer(&r.Int), pad))
		dst[n+i].set(int32(r.Signo), r.Code, int32(r.Pid), int32(r.Uid), r.Status, value, int32(r.Overrun))
	}
	return dst
}
