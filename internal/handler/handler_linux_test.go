package handler_test

import (
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// dropSiginfo takes SA_SIGINFO from the action of sig, as signal(3) does. It leaves
// SA_ONSTACK, so that the next frame lies where the last one did.
func dropSiginfo(t *testing.T, sig syscall.Signal) {
	act, err := kernel.ActionOf(sig)
	kt.Must(t, err)
	switch flags := unsafe.Add(unsafe.Pointer(&act), kernel.FlagsOffset); {
	case strings.HasPrefix(runtime.GOARCH, "mips"):
		*(*uint32)(flags) &^= kernel.SiginfoFlag
	case runtime.GOARCH == "386":
		const saRestorer = 0x04000000 // ours is for frames with a siginfo
		*(*uintptr)(flags) &^= kernel.SiginfoFlag | saRestorer
	default:
		*(*uintptr)(flags) &^= kernel.SiginfoFlag
	}
	if runtime.GOARCH == "amd64" { // a C library has a restorer of its own, as the runtime has
		runtimes, err := kernel.ActionOf(syscall.SIGSEGV)
		kt.Must(t, err)
		(*[3]uintptr)(unsafe.Pointer(&act))[2] = (*[3]uintptr)(unsafe.Pointer(&runtimes))[2]
	}
	kt.Must(t, kernel.Sigaction(sig, &act, nil))
}

func TestWithoutSiginfoASignalHasNoSenderAndTheActionIsPutRight(t *testing.T) {
	for name, mode := range map[string]handler.Mode{
		"Record": handler.Record, "Block": handler.Block, "Terminal": handler.Terminal, "PutBack": handler.PutBack,
	} {
		kt.Run(t, name, func(t *testing.T) {
			kt.Isolate(t, func() {
				runtime.LockOSThread()
				install(t, usr1, handler.Record)
				kt.QueueHere(t, usr1) // leaves a siginfo on the signal stack
				readOne(t)
				handler.SetBlockable(signals.One(usr1), false)
				install(t, usr1, mode)
				dropSiginfo(t, usr1)
				kt.RaiseHere(t, usr1)
				kt.Equal(t, "the record", readOne(t), handler.Arrival{Info: siginfo.Bare(usr1)})
				kt.Equal(t, "the thread's mask", kt.OwnMask(t), sigmask.SigSet{})

				handler.SetMode(usr1, handler.Record)
				kt.RaiseHere(t, usr1)
				kt.Equal(t, "the next signal's sender", int(readOne(t).Info.PID), os.Getpid())
			})
		})
	}
}

// Another handler on top of this one could leave by siglongjmp. A full pipe keeps the thread
// in the handler, at the write that wakes the reader.
func TestAHandlerThatHasLostItsMaskBlocksSignalsItself(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		// That thread may keep its P, and the runtime could not stop it.
		runtime.GOMAXPROCS(4)
		debug.SetGCPercent(-1)
		var pipe [2]int
		kt.Must(t, unix.Pipe(pipe[:]))
		size, err := unix.FcntlInt(uintptr(pipe[1]), unix.F_GETPIPE_SZ, 0)
		kt.Must(t, err)
		filling := make([]byte, size)
		_, err = unix.Write(pipe[1], filling)
		kt.Must(t, err)
		defer unix.Read(pipe[0], filling)
		handler.Open(pipe[1])

		install(t, usr1, handler.Record)
		act, err := kernel.ActionOf(usr1)
		kt.Must(t, err)
		act = act.RunningLike(kernel.NewAction(0, signals.Set{}))
		kt.Must(t, kernel.Sigaction(usr1, &act, nil))
		dropSiginfo(t, usr1)

		thread, id := kt.NewThread(), 0
		thread.Run(func() { id = kt.ThreadID() })
		handler.Sleep(func() {
			thread <- func() { kt.RaiseHere(t, usr1) }
			kt.Eventually(t, "the record is there", func() bool { return len(read()) > 0 })
			kt.Equal(t, "the thread blocks another signal", kt.OwnView(t).Threads[id].Blocked.Has(syscall.SIGUSR2), true)
		})
	})
}

func TestAFloodThatCannotBeBlockedDoesNotFillTheRing(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		install(t, rt, handler.Block)
		dropSiginfo(t, rt)
		n := kt.Count(handler.RingSlots+1, 100)
		for range n {
			kt.RaiseHere(t, rt)
		}
		kt.Equal(t, "records", len(read()), n)
	})
}

// deliverAtAFullQueue has this thread get rt when the kernel has room for no more.
func deliverAtAFullQueue(t *testing.T, rt syscall.Signal) {
	if kt.GVisor {
		kt.SkipInChild("gVisor has no limit on the queue that a process could lower")
	}
	kt.Must(t, kernel.WhileBlocked(signals.One(rt), func(signals.Set) {
		kt.QueueHere(t, rt)
		kt.LimitQueue(t, 0)
	}))
}

func TestASignalThatCannotBePutBackIsRecorded(t *testing.T) {
	kt.SkipOnGVisor(t, "does not apply RLIMIT_SIGPENDING")
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		handler.SetBlockable(signals.One(rt), false)
		install(t, rt, handler.PutBack)
		deliverAtAFullQueue(t, rt)
		a := readOne(t)
		kt.Equal(t, "origin", a.Info.Origin, siginfo.Queue)
		kt.Equal(t, "blocked on", a.BlockedOn, kernel.Self())
	})
}

// A full queue makes the handler send the signal to the process, and not to its own thread.
func TestANotedSignalKillsAtAFullQueue(t *testing.T) {
	kt.SkipOnGVisor(t, "does not apply RLIMIT_SIGPENDING")
	rt := kt.Realtime(t, 1)
	for name, elsewhere := range map[string][]os.Signal{"other threads block it": {rt}, "any thread may take it": nil} {
		kt.Run(t, name, func(t *testing.T) {
			if elsewhere == nil && kt.Emulator != "" {
				t.Skip("a kernel ends the process as the signal is sent, but qemu-user when another thread gets to it")
			}
			kt.Child{DiesOf: rt, Inherit: kt.BlockAtStart(t, elsewhere...)}.Run(t, func() {
				_, err := kt.Pin(t).Unblock(sigmask.Of(rt))
				kt.Must(t, err)
				setDefault(t, rt)
				install(t, rt, handler.Note)
				kt.ReadyToDie()
				deliverAtAFullQueue(t, rt)
			})
		})
	}
}
