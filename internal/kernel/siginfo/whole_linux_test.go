package siginfo_test

import (
	"bytes"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// pointer has bits in every byte.
const pointer = ^uintptr(0) / 7 * 3

// takeRaw waits for sig, which this thread blocks, and returns the kernel's own bytes.
func takeRaw(t *testing.T, sig syscall.Signal) (raw siginfo.Raw) {
	set := kernel.ToSigset(signals.One(sig))
	errno, patience := unix.EINTR, unix.NsecToTimespec(int64(kt.Patience))
	for errno == unix.EINTR {
		_, _, errno = unix.Syscall6(unix.SYS_RT_SIGTIMEDWAIT, uintptr(unsafe.Pointer(&set)), uintptr(unsafe.Pointer(&raw)),
			uintptr(unsafe.Pointer(&patience)), unsafe.Sizeof(set), 0, 0)
	}
	kt.Equal(t, "rt_sigtimedwait", errno, 0)
	return raw
}

// queueRaw sends those bytes to this thread.
func queueRaw(t *testing.T, sig syscall.Signal, raw siginfo.Raw) {
	_, _, errno := unix.Syscall6(unix.SYS_RT_TGSIGQUEUEINFO, uintptr(os.Getpid()), uintptr(unix.Gettid()), uintptr(sig), uintptr(unsafe.Pointer(&raw)), 0, 0)
	kt.Equal(t, "rt_tgsigqueueinfo", errno, 0)
}

// causes has one for each member of the union.
var causes = map[string]func(*testing.T, syscall.Signal){
	"kill":   func(t *testing.T, sig syscall.Signal) { kt.KillSelf(t, sig) },
	"tgkill": func(t *testing.T, sig syscall.Signal) { kt.RaiseHere(t, sig) },
	"sigqueue with a pointer and an errno": func(t *testing.T, sig syscall.Signal) {
		info := struct {
			head [3]int32
			_    [0]uintptr
			ids  [2]int32
			ptr  uintptr
			_    [128]byte
		}{head: [3]int32{int32(sig), 5, 5}, ids: [2]int32{1234, 5678}, ptr: pointer}
		info.head[siginfo.CodeOffset/4] = -1
		queueRaw(t, sig, *(*siginfo.Raw)(unsafe.Pointer(&info)))
	},
	"a timer with a pointer": func(t *testing.T, sig syscall.Signal) {
		event := struct {
			ptr           uintptr
			signo, notify int32
			_             [52]byte
		}{ptr: pointer, signo: int32(sig)}
		var id int32
		for range 3 { // for an id that is not 0
			_, _, errno := unix.Syscall(unix.SYS_TIMER_CREATE, unix.CLOCK_REALTIME, uintptr(unsafe.Pointer(&event)), uintptr(unsafe.Pointer(&id)))
			kt.Equal(t, "timer_create", errno, 0)
		}
		longAgo := unix.ItimerSpec{Value: unix.Timespec{Sec: 1}, Interval: unix.Timespec{Sec: 1 << 29}}
		_, _, errno := unix.Syscall6(unix.SYS_TIMER_SETTIME, uintptr(id), unix.TIMER_ABSTIME, uintptr(unsafe.Pointer(&longAgo)), 0, 0, 0)
		kt.Equal(t, "timer_settime", errno, 0)
	},
	"a descriptor": func(t *testing.T, sig syscall.Signal) {
		if kt.GVisor {
			kt.SkipInChild("gVisor sends no signal for a pipe with O_ASYNC")
		}
		var pipe [2]int
		kt.Must(t, unix.Pipe(pipe[:]))
		for _, command := range [][2]int{{unix.F_SETOWN, os.Getpid()}, {unix.F_SETSIG, int(sig)}, {unix.F_SETFL, unix.O_ASYNC}} {
			_, err := unix.FcntlInt(uintptr(pipe[0]), command[0], command[1])
			kt.Must(t, err)
		}
		_, err := unix.Write(pipe[1], []byte{0})
		kt.Must(t, err)
	},
	"a child": func(t *testing.T, sig syscall.Signal) {
		// The runtime lets no process start with SIGCHLD blocked, and a short child has no times.
		info := struct {
			head             [3]int32
			_                [0]uintptr
			pid, uid, status int32
			utime, stime     int
			_                [128]byte
		}{head: [3]int32{int32(sig)}, pid: 1234, uid: 5678, status: 7, utime: 1 << (strconv.IntSize - 3), stime: 99}
		info.head[siginfo.CodeOffset/4] = 1 // CLD_EXITED
		queueRaw(t, sig, *(*siginfo.Raw)(unsafe.Pointer(&info)))
	},
}

// readers take the signal that has these bytes, in each way that the library does.
var readers = map[string]func(*testing.T, syscall.Signal, siginfo.Raw) siginfo.Info{
	"a handler": func(_ *testing.T, _ syscall.Signal, raw siginfo.Raw) siginfo.Info {
		return siginfo.Decode(raw.Bytes[:siginfo.Prefix])
	},
	"a signalfd": func(t *testing.T, sig syscall.Signal, raw siginfo.Raw) siginfo.Info {
		if kt.GVisor {
			kt.SkipInChild("gVisor's signalfd may leave out values, so the library does not read one")
		}
		queueRaw(t, sig, raw)
		set := kernel.ToSigset(signals.One(sig))
		fd, _, errno := unix.Syscall6(unix.SYS_SIGNALFD4, ^uintptr(0), uintptr(unsafe.Pointer(&set)), unsafe.Sizeof(set), 0, 0, 0)
		kt.Equal(t, "signalfd4", errno, 0)
		var records [1]unix.SignalfdSiginfo
		_, _, errno = unix.Syscall(unix.SYS_READ, fd, uintptr(unsafe.Pointer(&records)), unsafe.Sizeof(records))
		kt.Equal(t, "read", errno, 0)
		return siginfo.AppendSignalfd(nil, records[:])[0]
	},
}

func TestASignalThatIsSentAgainHasItsWholeSiginfo(t *testing.T) {
	rt := kt.Realtime(t, 1)
	for cause, send := range causes {
		for reader, read := range readers {
			kt.Run(t, "of "+cause+" from "+reader, func(t *testing.T) {
				if kt.Emulator != "" && (cause == "a descriptor" || strings.HasPrefix(runtime.GOARCH, "mips") && strings.HasPrefix(cause, "a timer")) {
					t.Skip("qemu-user does not translate this code")
				}
				if kt.Emulator != "" && cause == "a child" {
					t.Skip("qemu-user sends whatever is on its stack in place of a child's times")
				}
				kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
					sig := rt
					senders := []func(siginfo.Info) error{
						func(info siginfo.Info) error { return kernel.RaiseInfo(info, false) },
						func(info siginfo.Info) error { return kernel.RaiseInfo(info, true) },
						func(info siginfo.Info) error { _, err := kernel.SendAgain(info); return err },
					}
					if runtime.LockOSThread(); cause == "a child" {
						sig, senders = syscall.SIGCHLD, senders[:1] // another thread would take it from the process
						kt.Pin(t, sig)
					}
					send(t, sig)
					want := takeRaw(t, sig)
					info := read(t, sig, want)
					for i, again := range senders {
						kt.Must(t, again(info))
						if got := takeRaw(t, sig); !bytes.Equal(got.Bytes[:], want.Bytes[:]) {
							t.Fatalf("from sender %d:\n got %x\nwant %x", i, got.Bytes, want.Bytes)
						}
					}
				})
			})
		}
	}
}

func TestASignalIsRaisedWithoutItsSiginfoAtAFullQueue(t *testing.T) {
	for name, sig := range map[string]syscall.Signal{"standard": syscall.SIGUSR2, "realtime": kt.Realtime(t, 1)} {
		kt.Run(t, name, func(t *testing.T) {
			kt.SkipOnGVisor(t, "has no RLIMIT_SIGPENDING")
			kt.Child{Inherit: kt.BlockAtStart(t, sig)}.Run(t, func() {
				runtime.LockOSThread()
				kt.LimitQueue(t, 0)
				for _, filtered := range []bool{false, true} {
					kt.Must(t, kernel.RaiseInfo(siginfo.Queued(sig, value, 1, 1), filtered))
					info, err := kernel.Sigpoll(signals.One(sig))
					kt.Must(t, err)
					kt.Equal(t, "signal", info.Signal, sig)
					kt.Equal(t, "value", info.Value, 0)
				}
			})
		})
	}
}
