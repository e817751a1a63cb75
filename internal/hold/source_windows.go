package hold

import (
	"os"
	"sync"
	"syscall"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Windows runs the console control handlers on a new thread for each event,
// latest first, until one returns true. Go's own is registered at start-up, so
// ours comes before it. It stays registered, and passes on what is not held.

var (
	kernel32              = windows.NewLazySystemDLL("kernel32.dll")
	setConsoleCtrlHandler = kernel32.NewProc("SetConsoleCtrlHandler")
	createThread          = kernel32.NewProc("CreateThread")
	ctrlRoutine           = kernel32.NewProc("CtrlRoutine")

	handler    = sync.OnceValue(func() uintptr { return windows.NewCallback(onEvent) })
	registered bool
)

// The handler has a lock of its own, since end holds mu while it waits for an
// event to go through the handlers.
var events struct {
	sync.Mutex
	caught  signals.Set
	inbox   []siginfo.Info
	closing []closer
}

// A closer is the handler of an event that Go calls SIGTERM. Windows ends the
// process when such a handler returns true, so it waits instead.
type closer struct {
	thread windows.Handle
	passOn chan struct{}
}

// source is the control handler.
type source struct{}

// news wakes the reader.
var news, _ = windows.CreateEvent(nil, 0, 0, nil)

func (source) sleep()              { windows.WaitForSingleObject(news, windows.INFINITE) }
func (source) wake()               { windows.SetEvent(news) }
func needsReader(signals.Set) bool { return false }

func (s *state) begin(set signals.Set) error {
	if !registered {
		if ok, _, err := setConsoleCtrlHandler.Call(handler(), 1); ok == 0 {
			return os.NewSyscallError("SetConsoleCtrlHandler", err)
		}
		registered = true
	}
	events.Lock()
	defer events.Unlock()
	s.held = s.held.Union(set)
	events.caught = s.held
	return nil
}

func onEvent(event uintptr) (handled uintptr) {
	var info siginfo.Info
	switch uint32(event) {
	case windows.CTRL_C_EVENT, windows.CTRL_BREAK_EVENT:
		info = siginfo.Bare(syscall.SIGINT)
	case windows.CTRL_CLOSE_EVENT, windows.CTRL_LOGOFF_EVENT, windows.CTRL_SHUTDOWN_EVENT:
		info = siginfo.Bare(syscall.SIGTERM)
	default:
		return 0
	}
	info.Code = int32(event)

	events.Lock()
	if !events.caught.Has(info.Signal) {
		events.Unlock()
		return 0
	}
	events.inbox = append(events.inbox, info)
	var c closer
	if info.Signal == syscall.SIGTERM {
		c.thread, _ = windows.OpenThread(windows.SYNCHRONIZE, false, windows.GetCurrentThreadId())
		c.passOn = make(chan struct{})
		events.closing = append(events.closing, c)
	}
	events.Unlock()

	windows.SetEvent(news)
	if c.passOn == nil {
		return 1
	}
	<-c.passOn
	return 0
}

func (s *state) end(set signals.Set) error {
	events.Lock()
	s.held = s.held.Minus(set)
	events.caught = s.held
	var closing []closer
	if set.Has(syscall.SIGTERM) {
		closing, events.closing = events.closing, nil
	}
	events.Unlock()

	// A closer whose signal was taken waits on, so that the program has all
	// the time that Windows grants.
	_, terminate := s.take(set.Intersect(signals.One(syscall.SIGTERM)))
	for _, c := range closing {
		if terminate {
			close(c.passOn)
			awaitHandlers(c.thread)
		}
		windows.CloseHandle(c.thread)
	}
	if info, ok := s.take(set); ok {
		return replay(uintptr(info.Code))
	}
	return nil
}

// replay runs the handlers for event as the console does.
func replay(event uintptr) error {
	if err := ctrlRoutine.Find(); err != nil {
		return err
	}
	thread, _, err := createThread.Call(0, 0, ctrlRoutine.Addr(), event, 0, 0)
	if thread == 0 {
		return os.NewSyscallError("CreateThread", err)
	}
	awaitHandlers(windows.Handle(thread))
	return windows.CloseHandle(windows.Handle(thread))
}

// awaitHandlers gives the handlers on thread time to end the process. It cannot
// wait for good: Go's never returns once os/signal has taken a SIGTERM.
func awaitHandlers(thread windows.Handle) {
	const milliseconds = 1000
	windows.WaitForSingleObject(thread, milliseconds)
}

func (s *state) poll() {
	events.Lock()
	defer events.Unlock()
	for _, info := range events.inbox {
		s.pending.add(info)
	}
	events.inbox = events.inbox[:0]
}

func (s *state) next(set signals.Set) (siginfo.Info, bool) {
	s.poll()
	return s.pending.peek(set)
}

func (s *state) gather(signals.Set) (left signals.Set) {
	s.poll()
	return left
}
