package console

import (
	"errors"
	"fmt"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Handler is the state of the control handler. A process can open only one.
type Handler struct {
	// The assembly uses these.
	interrupt, terminate          slots
	news, passOn                  windows.Handle // auto-reset events
	setEvent, waitForSingleObject uintptr

	registered  bool
	result      chan error     // of a registration that is under way
	held, noted []siginfo.Info // taken from the slots
}

// slots is where the handler records SIGINT or SIGTERM.
type slots struct{ hold, note atomic.Uint32 }

// The values of a slot.
const (
	unwanted = iota
	empty
	recorded // plus the event
)

// The constants of Windows that the assembly uses. SIGINT is the events up to ctrlBreak.
const (
	ctrlBreak    = windows.CTRL_BREAK_EVENT
	ctrlClose    = windows.CTRL_CLOSE_EVENT
	ctrlLogoff   = windows.CTRL_LOGOFF_EVENT
	ctrlShutdown = windows.CTRL_SHUTDOWN_EVENT
	infinite     = windows.INFINITE
)

var (
	entry  uintptr  // the handler's address, which the assembly fills in
	opened *Handler // Windows passes a handler nothing but the event
)

// patience bounds each wait for other handlers. Go's does not return during package
// initialisation, or ever again once os/signal has taken a SIGTERM.
const patience = time.Second

func kernel32(name string) *windows.LazyProc {
	return windows.NewLazySystemDLL("kernel32.dll").NewProc(name)
}

// Catch sets which events are held, and which are noted and passed on.
func (h *Handler) Catch(held, observed, anew signals.Set) error {
	if !anew.Empty() {
		if err := h.Open(); err != nil {
			return err
		}
		if err := h.register(); err != nil {
			return err
		}
	}
	want := func(sig syscall.Signal, slot *atomic.Uint32, wanted bool, list *[]siginfo.Info) {
		if wanted {
			slot.CompareAndSwap(unwanted, empty)
		} else {
			collect(sig, slot.Swap(unwanted), list)
		}
	}
	for sig, s := range h.slots {
		want(sig, &s.note, observed.Has(sig), &h.noted)
		want(sig, &s.hold, held.Has(sig), &h.held)
	}
	return nil
}

// slots yields SIGINT first, since no event gets past one of SIGTERM.
func (h *Handler) slots(yield func(syscall.Signal, *slots) bool) {
	_ = yield(syscall.SIGINT, &h.interrupt) && yield(syscall.SIGTERM, &h.terminate)
}

// Open makes the two events, unless it has done so already.
func (h *Handler) Open() error {
	if opened == h {
		return nil
	}
	if err := h.createEvents(); err != nil {
		return fmt.Errorf("creating the events that a hold needs: %w", err)
	}
	return nil
}

func (h *Handler) createEvents() error {
	news, err := windows.CreateEvent(nil, 0, 0, nil)
	if err != nil {
		return err
	}
	passOn, err := windows.CreateEvent(nil, 0, 0, nil)
	if err != nil {
		return errors.Join(err, windows.CloseHandle(news))
	}
	h.news, h.passOn = news, passOn
	h.setEvent, h.waitForSingleObject = kernel32("SetEvent").Addr(), kernel32("WaitForSingleObject").Addr()
	opened = h
	return nil
}

// register does not outwait a handler that has the list locked, since Go's may itself be
// waiting for the caller. No event is delivered meanwhile, and the registration goes
// through once the lock is free. If it then fails, the next call says so.
func (h *Handler) register() error {
	if h.registered {
		return nil
	}
	var err error // on the heap, so not before it is needed
	bubble.Outside(func() {
		if h.result == nil {
			h.result = make(chan error, 1)
			go func(result chan<- error) { result <- setConsoleCtrlHandler() }(h.result)
		}
		select {
		case err = <-h.result:
			h.registered, h.result = err == nil, nil
		case <-time.After(patience):
		}
	})
	return err
}

func setConsoleCtrlHandler() error {
	const add = 1
	if ok, _, err := kernel32("SetConsoleCtrlHandler").Call(entry, add); ok == 0 {
		return os.NewSyscallError("SetConsoleCtrlHandler", err)
	}
	return nil
}

// Records empties the slots.
func (h *Handler) Records() (held, noted []siginfo.Info) {
	for sig, s := range h.slots {
		if s.hold.Load() >= recorded {
			collect(sig, s.hold.Swap(empty), &h.held)
		}
		if s.note.Load() >= recorded {
			collect(sig, s.note.Swap(empty), &h.noted)
		}
	}
	held, noted, h.held, h.noted = h.held, h.noted, nil, nil
	return held, noted
}

// collect appends the event that was in a slot, if there was one.
func collect(sig syscall.Signal, slot uint32, list *[]siginfo.Info) {
	if slot >= recorded {
		info := siginfo.Bare(sig)
		info.Code = int32(slot - recorded)
		*list = append(*list, info)
	}
}

// Sleep returns once there has been a record, or a call of [Handler.Wake]. It waits in
// a system call, so the runtime does not take the program for deadlocked.
func (h *Handler) Sleep() {
	_, err := windows.WaitForSingleObject(h.news, infinite)
	mustBeOpen("WaitForSingleObject", err)
}

// Wake ends the present or the next Sleep.
func (h *Handler) Wake() { mustBeOpen("SetEvent", windows.SetEvent(h.news)) }

// mustBeOpen is for calls that fail only on a closed handle. Without that handle the
// reader would spin, and Release would wait for it for good.
func mustBeOpen(call string, err error) {
	if err != nil {
		panic(fmt.Errorf("sigmask: the program has closed a handle that holds need: %s: %w", call, err))
	}
}
