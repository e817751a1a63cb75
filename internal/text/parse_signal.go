package text

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// parseSignal reads the name, number or description of one signal. An error quotes
// word, which is text as the user wrote it.
func parseSignal(word, text string) (syscall.Signal, error) {
	if sig, ok := goNames()[upper(text)]; sig != 0 {
		return sig, nil
	} else if ok {
		return 0, badWord(word, "describes more than one signal here: give a name or a number")
	}
	text, _ = cutSignalWord(text)
	if isMask(text) {
		return 0, badWord(word, "looks like a hexadecimal mask from procfs or ps, not a signal number: name the signals")
	}
	if n, ok := number(text); ok {
		if n < 1 || n > signals.Max {
			return 0, outOfRange(word, n)
		}
		return syscall.Signal(n), nil
	}
	name := bareName(text)
	if isDashedPair(name) {
		return 0, dashBetween(word)
	}
	if base, offset, ok := cutRealtime(name); ok {
		return parseRealtime(word, base, offset)
	}
	if sig, ok := signals.Lookup("SIG" + name); ok {
		return sig, nil
	}
	if isKnownSomewhere(name) {
		return 0, lacking(word)
	}
	if slices.Contains([]string{"EXIT", "ERR", "DEBUG", "RETURN"}, name) {
		return 0, badWord(word, "is no signal, but an event in a shell that trap takes like one: leave it out")
	}
	return 0, unknown(word)
}

// outOfRange also says what the number means to a shell.
func outOfRange(word string, n int) error {
	why := fmt.Sprintf("is out of range: signals are 1 to %d here", signals.Max)
	if sig := syscall.Signal(n - 128); n == 0 {
		why += "; to a shell's trap it is the shell's exit, and to kill it is no signal: leave it out"
	} else if signals.Valid(sig) && n < 255 {
		why += fmt.Sprintf("; as an exit status it is 128 plus signal %d: write %s", sig, signals.Name(sig))
	}
	return badWord(word, why)
}

// isMask reports whether text is a set as /proc/pid/status has it, in 16 digits
// or on MIPS 32, or is the label of one. In a narrow column ps prints 8 digits,
// after a < if it has cut some off.
func isMask(text string) bool {
	text = upper(text)
	if label, _, ok := strings.Cut(text, ":"); ok {
		return slices.Contains([]string{"SIGPND", "SHDPND", "SIGBLK", "SIGIGN", "SIGCGT"}, label)
	}
	digits := strings.TrimPrefix(strings.TrimPrefix(text, "<"), "0X")
	return slices.Contains([]int{8, 16, 32}, len(digits)) && strings.Trim(digits, "0123456789ABCDEF") == ""
}

// isDashedPair reports whether a bare name is two signals with a dash between,
// as 1-3 is and RTMAX-3 is not.
func isDashedPair(name string) bool {
	from, to, _ := strings.Cut(name, "-")
	if _, isNumber := number(to); isNumber && (from == "RTMIN" || from == "RTMAX") {
		return false
	}
	return isSignalLike(from) && isSignalLike(bareName(to))
}

// isSignalLike reports whether a bare name is meant as a signal, valid or not.
func isSignalLike(name string) bool {
	_, isNumber := number(name)
	_, _, isRealtime := cutRealtime(name)
	return isNumber || isRealtime || isKnownSomewhere(name)
}

func isKnownSomewhere(name string) bool { return slices.Contains(strings.Fields(knownSomewhere), name) }

// knownSomewhere tells a signal of another system from a slip of the finger.
const knownSomewhere = `ABRT ALRM BUS CHLD CLD CONT EMT FPE HUP ILL INFO INT IO IOT KILL LIBRT
	PIPE POLL PROF PWR QUIT SEGV STKFLT STOP SYS TERM THR TRAP TSTP TTIN TTOU URG USR1 USR2
	VTALRM WINCH XCPU XFSZ`

func unknown(word string) error { return badWord(word, "is not a signal name or number") }

func lacking(word string) error {
	return badWord(word, "is a signal that "+runtime.GOOS+"/"+runtime.GOARCH+" does not have")
}

// cutRealtime splits a bare name after the RTMIN or RTMAX that it starts with.
func cutRealtime(name string) (base, offset string, ok bool) {
	base = name[:min(len(name), len("RTMIN"))]
	return base, name[len(base):], base == "RTMIN" || base == "RTMAX"
}

func parseRealtime(word, base, offset string) (syscall.Signal, error) {
	n := signals.RTMin
	if base == "RTMAX" {
		n = signals.RTMax
	}
	if offset != "" {
		step, ok := number(offset[1:])
		switch {
		case ok && offset[0] == '+':
			n += step
		case ok && offset[0] == '-':
			n -= step
		default:
			return 0, unknown(word)
		}
	}
	if !signals.HasRealtime {
		return 0, lacking(word)
	}
	if n < signals.RTMin || n > signals.RTMax {
		return 0, badWord(word, fmt.Sprintf("is out of range: realtime signals are RTMIN to RTMIN+%d here",
			signals.RTMax-signals.RTMin))
	}
	return syscall.Signal(n), nil
}

// number reads decimal digits. Whatever is far out of range reads as 9999, so
// that sums cannot wrap back into it.
func number(s string) (n int, ok bool) {
	for _, c := range []byte(s) {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = min(n*10+int(c-'0'), 9999)
	}
	return n, s != ""
}

// bareName returns word in upper case, without its SIG and the Go package
// before that.
func bareName(word string) string {
	word = upper(word)
	for _, prefix := range []string{"SIG", "SYSCALL.SIG", "UNIX.SIG"} {
		if name, ok := strings.CutPrefix(word, prefix); ok {
			return name
		}
	}
	return word
}

// upper changes the case of ASCII alone, so that no other letter can fold into
// a name.
func upper(word string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' {
			return r - 'a' + 'A'
		}
		return r
	}, word)
}
