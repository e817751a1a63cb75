package text

import (
	"strings"
	"sync"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// goNames has, in upper case, what package syscall prints for each signal, and
// the two signals of package os. Words that fit two signals give 0: on FreeBSD, both
// 32 and 33 print as "unknown signal".
var goNames = sync.OnceValue(func() map[string]syscall.Signal {
	names := map[string]syscall.Signal{"OS.INTERRUPT": syscall.SIGINT, "OS.KILL": syscall.SIGKILL}
	for sig := range signals.All().All() {
		name := upper(sig.String())
		if _, taken := names[name]; taken {
			sig = 0
		}
		names[name] = sig
	}
	return names
})

// mostWords is the length of the longest description, "CPU time limit exceeded".
const mostWords = 4

// cutPhrase takes the first item from a run of words: the longest description
// that they start with, or else one word.
func cutPhrase(run []string) (item string, rest []string) {
	for n := min(len(run), mostWords); n > 1; n-- {
		if phrase := strings.Join(run[:n], " "); isPhrase(phrase) {
			return phrase, run[n:]
		}
	}
	return run[0], run[1:]
}

func isPhrase(text string) bool {
	if upper(text) == "EMT TRAP" { // also a list of two names
		return text == "EMT trap" && goNames()["EMT TRAP"] != 0
	}
	_, described := goNames()[upper(text)]
	_, numbered := cutSignalWord(text)
	return described || numbered
}

// cutSignalWord returns the 37 of "signal 37", which is how package syscall prints
// a signal that it has no words for. Other text is returned as it is.
func cutSignalWord(text string) (digits string, ok bool) {
	first, digits, _ := strings.Cut(text, " ")
	if _, ok := number(digits); ok && upper(first) == "SIGNAL" {
		return digits, true
	}
	return text, false
}
