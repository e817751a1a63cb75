// Package signals has a bit set, and this system's signals: their range,
// their names, and the groups that the rules of the library speak of.
package signals

import (
	"strconv"
	"strings"
	"syscall"
)

// Valid reports whether sig is a signal on this system.
func Valid(sig syscall.Signal) bool { return sig >= 1 && sig <= Max }

// HasRealtime reports whether this system has realtime signals.
const HasRealtime = RTMin > 0

// All returns every signal.
func All() Set { return Range(1, Max) }

// Full returns every signal but the C library's private ones.
func Full() Set { return All().Minus(Private()) }

// Safe returns the signals that can be kept from a Go program without harm.
func Safe() Set { return Full().Minus(Unblockable()).Minus(needed()) }

// Contested returns the signals of [Safe] that this program's C library uses as well. That
// is 34 with musl, which sends it to every thread for setuid and its kin. A program may
// name such a signal, but must not get it by asking for all.
func Contested() Set { return contested }

var contested Set

// Realtime returns SIGRTMIN to SIGRTMAX.
func Realtime() Set {
	if !HasRealtime {
		return Set{}
	}
	return Range(RTMin, RTMax)
}

// IsRealtime reports whether [Realtime] has sig.
func IsRealtime(sig syscall.Signal) bool { return HasRealtime && sig >= RTMin && sig <= RTMax }

// Name returns the name of sig, or its number where it has none.
func Name(sig syscall.Signal) string {
	if !Valid(sig) {
		return strconv.Itoa(int(sig))
	}
	if IsRealtime(sig) {
		// Always counted from SIGRTMIN: the range's length differs by kernel.
		if sig == RTMin {
			return "SIGRTMIN"
		}
		return "SIGRTMIN+" + strconv.Itoa(int(sig-RTMin))
	}
	if name := standardName(sig); name != "" {
		return name
	}
	return strconv.Itoa(int(sig))
}

// Names returns the names of the members of set, joined by commas.
func Names(set Set) string {
	var b strings.Builder
	for sig := range set.All() {
		if b.Len() > 0 {
			b.WriteByte(',')
		}
		b.WriteString(Name(sig))
	}
	return b.String()
}

// Lookup returns the standard signal that has this name or alias, written in
// upper case with its SIG.
func Lookup(name string) (syscall.Signal, bool) {
	if sig := alias(name); sig != 0 {
		return sig, true
	}
	for sig := range All().All() {
		if standardName(sig) == name {
			return sig, true
		}
	}
	return 0, false
}
