package signals

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// MaxLen is the length of the longest text accepted, in bytes.
const MaxLen = 64 << 10

// maxQuoted is how many characters of the input an error repeats.
const maxQuoted = 24

// badText is a fault in the input. It matches EINVAL.
type badText string

func (e badText) Error() string { return string(e) }
func (e badText) Unwrap() error { return syscall.EINVAL }

func badWord(word, why string) error {
	more := ""
	if runes := []rune(word); len(runes) > maxQuoted {
		word, more = string(runes[:maxQuoted]), "..."
	}
	return badText(strconv.Quote(word) + more + " " + why)
}

// CheckLen refuses a text of n bytes if it is too long.
func CheckLen(n int) error {
	if n > MaxLen {
		return badText(fmt.Sprintf("text of %d bytes is over the limit of 64 KiB", n))
	}
	return nil
}

// ParseList reads any number of signals.
func ParseList(text string) (Set, error) {
	if err := CheckLen(len(text)); err != nil {
		return Set{}, err
	}
	var set Set
	for _, word := range words(text) {
		sig, err := parseWord(word)
		if err != nil {
			return Set{}, err
		}
		set = set.With(sig)
	}
	return set, nil
}

// ParseOne reads exactly one signal.
func ParseOne(text string) (syscall.Signal, error) {
	if err := CheckLen(len(text)); err != nil {
		return 0, err
	}
	list := words(text)
	if len(list) == 0 {
		return 0, badText("the text names no signal")
	}
	sig, err := parseWord(list[0])
	if err == nil && len(list) > 1 {
		return 0, badWord(list[1], "follows the signal, and only one is wanted")
	}
	return sig, err
}

func parseWord(word string) (syscall.Signal, error) {
	if n, ok := number(word); ok {
		if n < 1 || n > Max {
			return 0, badWord(word, fmt.Sprintf("is out of range: signals are 1 to %d here", Max))
		}
		return syscall.Signal(n), nil
	}
	name := bareName(word)
	if isRealtimeBase(name[:min(len(name), len("RTMIN"))]) {
		return parseRealtime(word, name)
	}
	if sig, ok := Lookup("SIG" + name); ok {
		return sig, nil
	}
	if slices.Contains(strings.Fields(knownSomewhere), name) {
		return 0, lacking(word)
	}
	return 0, unknown(word)
}

// knownSomewhere tells a signal of another system from a slip of the finger.
const knownSomewhere = `ABRT ALRM BUS CHLD CLD CONT EMT FPE HUP ILL INFO INT IO IOT KILL LIBRT
	PIPE POLL PROF PWR QUIT SEGV STKFLT STOP SYS TERM THR TRAP TSTP TTIN TTOU URG USR1 USR2
	VTALRM WINCH XCPU XFSZ`

func unknown(word string) error { return badWord(word, "is not a signal name or number") }

func lacking(word string) error {
	return badWord(word, "is a signal that "+runtime.GOOS+"/"+runtime.GOARCH+" does not have")
}

func isRealtimeBase(name string) bool { return name == "RTMIN" || name == "RTMAX" }

func parseRealtime(word, name string) (syscall.Signal, error) {
	base, offset := name[:len("RTMIN")], name[len("RTMIN"):]
	n := RTMin
	if base == "RTMAX" {
		n = RTMax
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
	if !HasRealtime {
		return 0, lacking(word)
	}
	if n < RTMin || n > RTMax {
		return 0, badWord(word, fmt.Sprintf("is out of range: realtime signals are RTMIN to RTMIN+%d here",
			RTMax-RTMin))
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

// bareName returns word in upper case, without its SIG. Only ASCII changes
// case, so that no other letter can fold into a name.
func bareName(word string) string {
	return strings.TrimPrefix(strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' {
			return r - 'a' + 'A'
		}
		return r
	}, word), "SIG")
}
