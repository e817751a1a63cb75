package sigmask

import (
	"iter"
	"os"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/text"
)

// A SigSet is a set of signals, POSIX's sigset_t. It is a plain value: the zero
// value is empty, and == compares. Only its text and [SigSet.Signals] allocate.
//
// It can be a flag, through [flag.TextVar], or a field of a config file. In
// JSON, YAML and TOML it reads a string as [Parse] does, a number, or a list of
// either, and null leaves it as it was. A bad entry is named in the error, and
// leaves it as it was too. It is always written as the text of [SigSet.String].
type SigSet struct{ bits signals.Set }

// Of returns the set of the given signals. It is meant for constants, and
// panics on what is no signal on this system; [SigSet.Add] returns an error
// instead.
func Of(sigs ...os.Signal) SigSet {
	var s SigSet
	for _, sig := range sigs {
		n, err := number("Of", sig)
		if err != nil {
			panic(err)
		}
		s.bits = s.bits.With(n)
	}
	return s
}

// Full returns every signal but the C library's private ones, as sigfillset
// does. Block [Safe] instead, as Full has signals that the Go runtime needs: without
// SIGURG the collector waits for ever for a tight loop, and without SIGSEGV a nil
// dereference is fatal.
//
// In a program that is linked with musl, as on Alpine with cgo, Full lacks signal 34
// too: see [Realtime].
func Full() SigSet { return SigSet{signals.Full().Minus(signals.Contested())} }

// Safe returns every signal that a Go program can block or hold without harm.
// That is [Full] less SIGKILL and SIGSTOP, which cannot be blocked, SIGURG and
// SIGPROF, with which the runtime preempts and profiles, and the faults SIGSEGV,
// SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS and SIGEMT. Like Full, it lacks
// signal 34 in a program that is linked with musl.
func Safe() SigSet { return SigSet{signals.Safe().Minus(signals.Contested())} }

// Parse reads a list of signals as people and programs write it, such as "INT,TERM",
// "[interrupt terminated]" or the text of [SigSet.String]. Empty text is the empty
// set. See [the grammar].
//
// Text that has two readings, or is over 64 KiB, is refused. The error quotes the
// text at fault, and matches [syscall.EINVAL].
//
// [the grammar]: https://github.com/go-sigmask/sigmask/blob/main/docs/text.md
func Parse(list string) (SigSet, error) {
	bits, err := text.ParseList(list)
	return SigSet{bits}, opError("Parse", err)
}

// Add puts sig into the set, as sigaddset does. If sig is no signal on this
// system, the error matches [syscall.EINVAL] and the set is unchanged.
func (s *SigSet) Add(sig os.Signal) error {
	n, err := number("Add", sig)
	if err == nil {
		s.bits = s.bits.With(n)
	}
	return err
}

// Remove takes sig out of the set, as sigdelset does. It fails as [SigSet.Add]
// does.
func (s *SigSet) Remove(sig os.Signal) error {
	n, err := number("Remove", sig)
	if err == nil {
		s.bits = s.bits.Without(n)
	}
	return err
}

// Has reports whether sig is in the set, as sigismember does.
func (s SigSet) Has(sig os.Signal) bool {
	n, ok := sig.(syscall.Signal)
	return ok && s.bits.Has(n)
}

// Union returns the signals that are in s or in o.
func (s SigSet) Union(o SigSet) SigSet { return SigSet{s.bits.Union(o.bits)} }

// Intersect returns the signals that are in both s and o.
func (s SigSet) Intersect(o SigSet) SigSet { return SigSet{s.bits.Intersect(o.bits)} }

// Minus returns the signals that are in s and not in o.
func (s SigSet) Minus(o SigSet) SigSet { return SigSet{s.bits.Minus(o.bits)} }

// Len returns the number of signals in the set.
func (s SigSet) Len() int { return s.bits.Len() }

// IsZero reports whether the set is empty. YAML encoders ask it for omitempty.
func (s SigSet) IsZero() bool { return s.bits.Empty() }

// All yields the signals of the set in ascending order.
func (s SigSet) All() iter.Seq[syscall.Signal] { return s.bits.All() }

// Signals returns the set as arguments for the functions of [os/signal]. They take an empty list
// to mean every signal, so an empty set gives the null signal, 0, which they pass over.
func (s SigSet) Signals() []os.Signal {
	if s.IsZero() {
		return []os.Signal{syscall.Signal(0)}
	}
	list := make([]os.Signal, 0, s.Len())
	for sig := range s.All() {
		list = append(list, sig)
	}
	return list
}

// String returns the [Name] of each signal in ascending order, joined by
// commas: "SIGHUP,SIGTERM,SIGRTMIN+3". The empty set is "". [Parse] reads it
// back.
func (s SigSet) String() string { return signals.Names(s.bits) }

// MarshalText returns the text of [SigSet.String].
func (s SigSet) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText replaces the set with what [Parse] reads from data. On an error
// the set is unchanged.
func (s *SigSet) UnmarshalText(data []byte) error {
	if err := text.CheckLen(len(data)); err != nil { // before the copy
		return opError("Parse", err)
	}
	parsed, err := Parse(string(data))
	if err == nil {
		*s = parsed
	}
	return err
}
