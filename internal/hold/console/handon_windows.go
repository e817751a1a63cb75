package console

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// HandOn gives an event that was recorded, and is no longer held, to the other
// handlers, and gives those time to end the process.
func (h *Handler) HandOn(info siginfo.Info) error {
	if info.Signal == syscall.SIGTERM {
		return h.resume()
	}
	return replay(uintptr(info.Code))
}

// resume lets the thread of a SIGTERM go on to the next handler. That thread ends only
// with the process, so there is nothing to wait for but time.
func (h *Handler) resume() error {
	if err := windows.SetEvent(h.passOn); err != nil {
		return os.NewSyscallError("SetEvent", err)
	}
	// time.Sleep would return at once in a testing/synctest bubble.
	windows.SleepEx(uint32(patience.Milliseconds()), false)
	return nil
}

// replay starts the thread with which the console delivers event. Asking the console
// would send the event to its other processes too.
func replay(event uintptr) error {
	ctrlRoutine := kernel32("CtrlRoutine")
	if err := ctrlRoutine.Find(); err != nil {
		return err
	}
	handle, _, err := kernel32("CreateThread").Call(0, 0, ctrlRoutine.Addr(), event, 0, 0)
	if handle == 0 {
		return os.NewSyscallError("CreateThread", err)
	}
	thread := windows.Handle(handle)
	_, err = windows.WaitForSingleObject(thread, uint32(patience.Milliseconds()))
	return errors.Join(os.NewSyscallError("WaitForSingleObject", err), os.NewSyscallError("CloseHandle", windows.CloseHandle(thread)))
}
