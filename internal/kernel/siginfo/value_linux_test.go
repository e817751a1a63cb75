package siginfo_test

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

const value = -1234567

// notifyByMessageQueue has the kernel send sig with the value, as mq_notify asks.
func notifyByMessageQueue(t *testing.T, sig syscall.Signal) {
	name, err := unix.BytePtrFromString(fmt.Sprint("sigmask-test-", os.Getpid()))
	kt.Must(t, err)
	attr := [8]int{1: 1, 2: 1} // one message of one byte
	queue, _, errno := unix.Syscall6(unix.SYS_MQ_OPEN, uintptr(unsafe.Pointer(name)), unix.O_CREAT|unix.O_RDWR, 0o600, uintptr(unsafe.Pointer(&attr)), 0, 0)
	if errno != 0 {
		kt.SkipInChild("no message queues here: " + errno.Error())
	}
	unix.Syscall(unix.SYS_MQ_UNLINK, uintptr(unsafe.Pointer(name)), 0, 0)
	event := [16]int32{0: value, strconv.IntSize / 32: int32(sig)}
	if _, _, errno = unix.Syscall(unix.SYS_MQ_NOTIFY, queue, uintptr(unsafe.Pointer(&event)), 0); errno == unix.ENOSYS {
		kt.SkipInChild("no mq_notify here")
	}
	kt.Equal(t, "mq_notify", errno, 0)
	_, _, errno = unix.Syscall6(unix.SYS_MQ_TIMEDSEND, queue, uintptr(unsafe.Pointer(name)), 1, 0, 0, 0)
	kt.Equal(t, "mq_timedsend", errno, 0)
}

// queueWithCode sends what glibc does when asynchronous I/O or a lookup is done.
func queueWithCode(code int32) func(*testing.T, syscall.Signal) {
	return func(t *testing.T, sig syscall.Signal) {
		info := [32]int32{0: int32(sig), siginfo.CodeOffset / 4: code, 4 + strconv.IntSize/32: value}
		_, _, errno := unix.Syscall(unix.SYS_RT_SIGQUEUEINFO, uintptr(os.Getpid()), uintptr(sig), uintptr(unsafe.Pointer(&info)))
		kt.Equal(t, "rt_sigqueueinfo", errno, 0)
	}
}

func TestEveryCodeThatCarriesAValueGivesIt(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("qemu-user translates only the codes that it knows")
	}
	rt := kt.Realtime(t, 1)
	siAsyncio, siAsyncnl := int32(-4), int32(-60)
	if strings.HasPrefix(runtime.GOARCH, "mips") {
		siAsyncio = -2
	}
	for name, send := range map[string]func(*testing.T, syscall.Signal){
		"SI_MESGQ": notifyByMessageQueue, "SI_ASYNCIO": queueWithCode(siAsyncio), "SI_ASYNCNL": queueWithCode(siAsyncnl),
	} {
		kt.Run(t, name+" by the handler", func(t *testing.T) {
			kt.Isolate(t, func() {
				h := kt.Hold(t, syscall.SIGALRM)
				send(t, syscall.SIGALRM)
				info := kt.Take(t, h, syscall.SIGALRM)
				kt.Equal(t, "value", info.Value, value)
				kt.Equal(t, "taken for a timer's", info.Origin == sigmask.OriginTimer, false)
			})
		})
		kt.Run(t, name+" by sigwait, and sent again to a signalfd", func(t *testing.T) {
			kt.Child{Inherit: kt.BlockAtStart(t, rt)}.Run(t, func() {
				runtime.LockOSThread()
				send(t, rt)
				info, err := kernel.Sigpoll(signals.One(rt))
				kt.Must(t, err)
				kt.Equal(t, "value from sigtimedwait", info.Value, value)
				raw := siginfo.Encode(info)
				_, _, errno := unix.Syscall(unix.SYS_RT_SIGQUEUEINFO, uintptr(os.Getpid()), uintptr(rt), uintptr(unsafe.Pointer(&raw)))
				kt.Equal(t, "rt_sigqueueinfo", errno, 0)
				kt.Equal(t, "value from the hold", kt.Take(t, kt.Hold(t, rt), rt).Value, value)
			})
		})
	}
}
