package sigmask

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/text"
)

// Signal is one signal in a flag, through [flag.TextVar], or in a config file.
// In JSON, YAML and TOML it reads a string as [ParseSignal] does, or a number,
// and null leaves it as it was. It is always written as its [Name].
//
// The zero value is no signal, for a setting that is optional. Its text is
// empty, and empty text reads as it; the number 0 is refused. Check for it before
// sending, since kill takes signal 0 to mean "only check".
//
// It is not an [os.Signal], because [os/signal.Notify] would silently skip it.
// Pass its field.
type Signal struct{ Signal syscall.Signal }

// String returns the [Name] of the signal, or "" for the zero value.
func (s Signal) String() string {
	if s.Signal == 0 {
		return ""
	}
	return signals.Name(s.Signal)
}

// MarshalText returns the text of [Signal.String]. For a number that is no
// signal on this system, and so would not read back, the error matches
// [syscall.EINVAL].
func (s Signal) MarshalText() ([]byte, error) {
	if _, err := numberOrZero("MarshalText", s.Signal); err != nil {
		return nil, err
	}
	return []byte(s.String()), nil
}

// UnmarshalText replaces the signal with what [ParseSignal] reads from data, or
// with the zero value if data is empty. On an error the signal is unchanged.
func (s *Signal) UnmarshalText(data []byte) error {
	if len(data) == 0 {
		*s = Signal{}
		return nil
	}
	if err := text.CheckLen(len(data)); err != nil { // before the copy
		return opError("ParseSignal", err)
	}
	sig, err := ParseSignal(string(data))
	if err == nil {
		s.Signal = sig
	}
	return err
}

// ParseSignal reads one signal, such as "TERM", "15" or "SIGRTMIN+3", in any form that
// [Parse] reads. It fails as Parse does, and also if the text has no signal, more
// than one, or a range.
func ParseSignal(name string) (syscall.Signal, error) {
	sig, err := text.ParseOne(name)
	return sig, opError("ParseSignal", err)
}

// Name returns the name of sig, such as "SIGTERM" or "SIGRTMIN+3", or its number
// if it has none.
func Name(sig os.Signal) string {
	if n, ok := sig.(syscall.Signal); ok {
		return signals.Name(n)
	}
	return fmt.Sprint(sig)
}

// Realtime returns the signal SIGRTMIN+n. The error matches [syscall.EINVAL] if
// n is out of range, and [errors.ErrUnsupported] too where there are no realtime
// signals.
//
// On Linux SIGRTMIN is 34, as glibc, systemd and Docker count it; programs
// built with musl count from 35. Go installs no handler for signal 34, Realtime(0).
// Outside a hold it is fatal, whatever [os/signal.Notify] has asked for, and so is
// one left pending at [Held.Release]. On FreeBSD that goes for every realtime signal.
//
// Avoid Realtime(0) in a program that is linked with musl, which uses it to run
// [syscall.Setuid] and its kin on every thread. [Safe] and [Full] leave it out there, but a
// set that names it can be blocked and held. Those calls then hang while a thread blocks
// it, and may hang during or after a hold of it; one that returns leaves it ignored, so
// that the hold loses it.
func Realtime(n int) (syscall.Signal, error) {
	const last = signals.RTMax - signals.RTMin
	if !signals.HasRealtime {
		return 0, fmt.Errorf("sigmask: Realtime %d: %s has no realtime signals: %w: %w",
			n, runtime.GOOS, syscall.EINVAL, errors.ErrUnsupported)
	}
	if n < 0 || n > last {
		return 0, fmt.Errorf("sigmask: Realtime %d: the range is 0 to %d: %w", n, last, syscall.EINVAL)
	}
	return syscall.Signal(signals.RTMin + n), nil
}

// number checks that sig is a signal on this system.
func number(op string, sig os.Signal) (syscall.Signal, error) {
	n, ok := sig.(syscall.Signal)
	if !ok || !signals.Valid(n) {
		return 0, fmt.Errorf("sigmask: %s: %s is not a signal on this system: %w", op, Name(sig), syscall.EINVAL)
	}
	return n, nil
}

// numberOrZero is number for the calls that take signal 0 to mean "only check".
func numberOrZero(op string, sig os.Signal) (syscall.Signal, error) {
	if n, ok := sig.(syscall.Signal); ok && n == 0 {
		return 0, nil
	}
	return number(op, sig)
}

// opError names the operation in err, if there is one.
func opError(op string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("sigmask: %s: %w", op, err)
}

// setError is opError for an operation on signals.
func setError(op string, set SigSet, err error) error {
	if err == nil {
		return nil
	}
	const most = 6
	switch n := set.Len(); {
	case n > most:
		op = fmt.Sprintf("%s of %d signals", op, n)
	case n > 0:
		op += " " + set.String()
	}
	return opError(op, err)
}
