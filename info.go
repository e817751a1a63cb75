package sigmask

import (
	"log/slog"
	"strconv"
	"strings"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// Info is what the kernel told of one signal, POSIX's siginfo_t.
//
// PID and UID can be trusted when Origin is [OriginKill], [OriginThread] or
// [OriginChild]. With [OriginQueue] on Linux the sender writes them, and can
// lie. OpenBSD and Windows name no sender, and macOS only a child.
type Info struct {
	Signal   syscall.Signal
	Origin   Origin
	Code     int // the kernel's own si_code; on Windows, the console event
	PID, UID int // of the sender or the child; -1 where the kernel does not say
	Value    int // sent with [Queue], or in the sigevent of a timer, message queue or asynchronous I/O
	Status   int // of SIGCHLD: the exit status or the signal, as Code tells

	// Overrun counts the expirations of a POSIX timer beyond this one, and is
	// otherwise 0. On a realtime signal, the sum of 1 + Overrun is every tick. A held
	// standard signal loses the ticks that come while it is pending: they merge with
	// it, and are not counted.
	Overrun int
}

// noInfo goes with an error.
var noInfo = Info{PID: -1, UID: -1}

func newInfo(from *siginfo.Info) (i Info) {
	i.fill(from)
	return i
}

// fill runs under the lock of a take, for speed. A processor stalls on the copy of a struct that
// has just been written field by field, and the unlock completes those writes before the caller's copy.
func (i *Info) fill(from *siginfo.Info) {
	i.Signal, i.Origin, i.Code, i.PID, i.UID = from.Signal, Origin(from.Origin), int(from.Code), int(from.PID), int(from.UID)
	i.Value, i.Status, i.Overrun = int(from.Value), int(from.Status), int(from.Overrun)
}

// String returns the signal and what is known of it, such as
// "SIGTERM (origin=kill pid=812 uid=0)".
func (i Info) String() string {
	var details []string
	for _, attr := range i.details() {
		details = append(details, attr.String())
	}
	return Name(i.Signal) + " (" + strings.Join(details, " ") + ")"
}

// LogValue returns the signal and what is known of it as a group for [log/slog].
func (i Info) LogValue() slog.Value {
	return slog.GroupValue(append([]slog.Attr{slog.String("signal", Name(i.Signal))}, i.details()...)...)
}

func (i Info) details() []slog.Attr {
	attrs := []slog.Attr{slog.String("origin", i.Origin.String())}
	add := func(key string, value int, known bool) {
		if known {
			attrs = append(attrs, slog.Int(key, value))
		}
	}
	add("pid", i.PID, i.PID > 0)
	add("uid", i.UID, i.UID != -1 && i.Origin != OriginUnknown)
	add("value", i.Value, i.Origin == OriginQueue || i.Value != 0)
	add("overrun", i.Overrun, i.Overrun != 0)
	add("code", i.Code, i.Origin == OriginChild)
	add("status", i.Status, i.Origin == OriginChild)
	return attrs
}

// Origin is what caused a signal. The values are the same on every system.
type Origin int

const (
	OriginUnknown = Origin(siginfo.Unknown) // the kernel does not say
	OriginKill    = Origin(siginfo.Kill)    // kill
	OriginQueue   = Origin(siginfo.Queue)   // sigqueue, [Queue]
	OriginThread  = Origin(siginfo.Thread)  // pthread_kill, [Thread.Kill]
	OriginKernel  = Origin(siginfo.Kernel)  // the terminal, a resource limit, I/O
	OriginTimer   = Origin(siginfo.Timer)   // alarm, setitimer, timer_create
	OriginChild   = Origin(siginfo.Child)   // a child that ended, stopped or continued
)

// String returns "unknown", "kill", "queue", "thread", "kernel", "timer" or
// "child".
func (o Origin) String() string {
	names := [...]string{
		OriginUnknown: "unknown", OriginKill: "kill", OriginQueue: "queue", OriginThread: "thread",
		OriginKernel: "kernel", OriginTimer: "timer", OriginChild: "child",
	}
	if o < 0 || int(o) >= len(names) {
		return "Origin(" + strconv.Itoa(int(o)) + ")"
	}
	return names[o]
}
