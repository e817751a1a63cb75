package handler_test

import (
	"encoding/binary"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A foreign handler chains to ours, which takes the default action. The kernel discards that in
// an orphaned group, and ours must then put the foreign one back.
func TestAForeignHandlerMayLieAtAMultipleOf4GiB(t *testing.T) {
	kt.SkipOnGVisor(t, "stops an orphaned group")
	kt.Child{Setup: func(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }}.Run(t, func() {
		runtime.LockOSThread()
		setDefault(t, tstp)
		install(t, tstp, handler.Forward)
		act, err := kernel.ActionOf(tstp)
		kt.Must(t, err)

		code := atBoundary(t, 12, unix.PROT_READ|unix.PROT_WRITE|unix.PROT_EXEC)
		movToAX, jumpToAX := []byte{0x48, 0xb8}, []byte{0xff, 0xe0}
		copy(code, append(binary.LittleEndian.AppendUint64(movToAX, uint64(act.Handler)), jumpToAX...))
		act.Handler = uintptr(unsafe.Pointer(&code[0]))
		kt.Must(t, kernel.Sigaction(tstp, &act, nil))

		kt.RaiseHere(t, tstp)
		kt.Equal(t, "the handler", kernel.Handler(tstp), act.Handler)
	})
}
