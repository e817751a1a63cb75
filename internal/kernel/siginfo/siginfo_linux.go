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

// rest is all of a siginfo_t but the signal and the code, so that it can be sent again. The
// kernel keeps no more of the union than this.
type rest struct {
	errno int32
	union [20 + 3*pad]byte
}

// Where those two are in a siginfo_t. Errno and the code share the second and third places.
const errnoOffset, unionOffset = 4 + 8 - CodeOffset, 12 + pad

func (r *rest) keep(b []byte) {
	r.errno = int32(binary.NativeEndian.Uint32(b[errnoOffset:]))
	copy(r.union[:], b[unionOffset:Prefix])
}

func (r *rest) putInt(at int, v uint32) { binary.NativeEndian.PutUint32(r.union[at:], v) }

// putLong stores a C long or a pointer.
func (r *rest) putLong(at int, v uint64) {
	if pad == 0 {
		r.putInt(at, uint32(v))
	} else {
		binary.NativeEndian.PutUint64(r.union[at:], v)
	}
}

// Queued returns what sigqueue sends. Linux leaves all of it to the sender.
func Queued(sig syscall.Signal, value int32, pid, uid int) Info {
	info := Info{Signal: sig, Origin: Queue, Code: siQueue, PID: int32(pid), UID: int32(uid), Value: value}
	info.rest.putInt(0, uint32(pid))
	info.rest.putInt(4, uint32(uid))
	info.rest.putInt(8, uint32(value))
	return info
}

// Encode returns the siginfo_t that info has come from.
func Encode(info Info) (raw Raw) {
	put := func(at int, v int32) { binary.NativeEndian.PutUint32(raw.Bytes[at:], uint32(v)) }
	put(0, int32(info.Signal))
	put(CodeOffset, info.Code)
	put(errnoOffset, info.rest.errno)
	copy(raw.Bytes[unionOffset:], info.rest.union[:])
	return raw
}

// AppendSignalfd appends the records of a signalfd to dst.
func AppendSignalfd(dst []Info, records []unix.SignalfdSiginfo) []Info {
	n := len(dst)
	dst = slices.Grow(dst, len(records))[:n+len(records)]
	for i := range records {
		r, info := &records[i], &dst[n+i]
		// On 64-bit machines this is the start of ssi_ptr. A kernel puts the same
		// there as in ssi_int, but qemu-user gets only ssi_ptr right when big-endian.
		value := *(*int32)(unsafe.Add(unsafe.Pointer(&r.Int), pad))
		info.set(int32(r.Signo), r.Code, int32(r.Pid), int32(r.Uid), r.Status, value, int32(r.Overrun))
		info.rest.fromSignalfd(r, info.Origin)
	}
	return dst
}

// fromSignalfd puts a union together again, by the kernel's rule for which member a code
// has. It leaves out those of faults, which are never held.
func (r *rest) fromSignalfd(record *unix.SignalfdSiginfo, origin Origin) {
	const pollHup, long = 6, 4 + pad
	r.errno = record.Errno
	r.putInt(0, record.Pid)
	r.putInt(4, record.Uid)
	switch code := record.Code; {
	case origin == Child:
		r.putInt(8, uint32(record.Status))
		r.putLong(8+long, record.Utime)
		r.putLong(8+2*long, record.Stime)
	case code == siSigio || code > 0 && code <= pollHup:
		r.putLong(0, uint64(record.Band))
		r.putInt(long, uint32(record.Fd))
	case code == siTimer:
		r.putInt(0, record.Tid)
		r.putInt(4, record.Overrun)
		fallthrough
	case code < 0:
		if pad == 0 { // ssi_ptr has twice the size
			r.putInt(8, uint32(record.Int))
		} else {
			r.putLong(8, record.Ptr)
		}
	}
}
