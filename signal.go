package sigmask

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// ParseSignal reads one signal: a name in any letter case, with or without SIG;
// an alias that this system has (IOT, CLD, POLL); a decimal number; or RTMIN,
// RTMIN+n, RTMAX or RTMAX-n. It fails as [Parse] does, and also if the text has
// no signal or more than one.
func ParseSignal(text string) (syscall.Signal, error) {
	sig, err := signals.ParseOne(text)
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
// built with musl count from 35.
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
