//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package handler_test

import (
	"runtime"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// atBoundary returns memory whose address is 0 in the low 32 bits. Where the heap or a
// library begins at random, anything can land there.
func atBoundary(t *testing.T, size uintptr, protection int) []byte {
	boundary := uint64(1) << 32
	if uintptr(boundary) == 0 {
		kt.SkipInChild("addresses have only 32 bits here")
	}
	region, err := unix.Mmap(-1, 0, int(boundary)+int(size), unix.PROT_NONE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		kt.SkipInChild("needs 4 GiB of addresses: " + err.Error())
	}
	memory := region[-uint32(uintptr(unsafe.Pointer(&region[0]))):][:size]
	kt.Must(t, unix.Mprotect(memory, protection))
	return memory
}

func TestATableMayBeginAtAMultipleOf4GiB(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("the handler blocks nothing on macOS")
	}
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		handler.PlaceTables(func(size uintptr) unsafe.Pointer {
			return unsafe.Pointer(&atBoundary(t, size, unix.PROT_READ|unix.PROT_WRITE)[0])
		})
		handler.SetBlockable(signals.One(usr1), false)
		install(t, usr1, handler.Block)
		kt.RaiseHere(t, usr1)
		kt.Equal(t, "blocked on", readOne(t).BlockedOn, kernel.Self())
		kt.Equal(t, "the thread's mask", kt.OwnMask(t), sigmask.Of(usr1))

		for m := range handler.ThreadMasks {
			m.Drop(signals.One(usr1))
		}
		kt.Must(t, handler.Interrupt(kernel.Self()))
		handler.AwaitInterrupts([]kernel.ThreadID{kernel.Self()})
		kt.Equal(t, "the mask after an interrupt", kt.OwnMask(t), sigmask.SigSet{})
		kt.Equal(t, "the interrupt is unfinished", handler.Installed(handler.InterruptSignal), false)
	})
}
