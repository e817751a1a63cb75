package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// maxLen is the length of the longest text accepted, in bytes.
const maxLen = 64 << 10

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

const errTooLong = badText("the text is over the limit of 64 KiB")

// clip copies data, or only enough of it to be too long.
func clip(data []byte) string { return string(data[:min(len(data), maxLen+1)]) }

// CheckLen refuses a text of n bytes if it is too long.
func CheckLen(n int) error {
	if n > maxLen {
		return errTooLong
	}
	return nil
}

// ParseList reads any number of signals. Several texts are the entries of one
// list.
func ParseList(texts ...string) (signals.Set, error) {
	list, err := allWords(texts)
	if err != nil || len(list) == 0 {
		return signals.Set{}, err
	}
	switch first := upper(list[0].text); {
	case first == "NONE" && len(list) == 1:
		return signals.Set{}, nil
	case first == "ALL" && len(list) == 1:
		return signals.All(), nil
	case first == "ALL" && len(list) > 2 && upper(list[1].text) == "BUT":
		list[2].after = "" // The list starts here.
		but, err := union(list[2:])
		if err != nil {
			return signals.Set{}, err
		}
		return signals.All().Minus(but), nil
	}
	return union(list)
}

// ParseOne reads exactly one signal.
func ParseOne(text string) (syscall.Signal, error) {
	list, err := allWords([]string{text})
	if err != nil {
		return 0, err
	}
	if len(list) == 0 {
		return 0, badText("the text names no signal")
	}
	if first := list[0].text; isRange(first) || isWholeSet(first) {
		return 0, badWord(first, "stands for a set, and one signal is wanted")
	}
	sig, err := list[0].signal()
	if err == nil && len(list) > 1 {
		return 0, badWord(list[1].text, "follows the signal, and only one is wanted")
	}
	return sig, err
}

func allWords(texts []string) ([]word, error) {
	size := len(texts) - 1 // as if commas joined them
	for _, text := range texts {
		size += len(text)
	}
	if err := CheckLen(size); err != nil {
		return nil, err
	}
	var list []word
	for _, text := range texts {
		more, err := words(text)
		if err != nil {
			return nil, err
		}
		list = append(list, more...)
	}
	return list, nil
}

// union reads a list of signals and ranges.
func union(list []word) (signals.Set, error) {
	var set signals.Set
	hasRange := slices.ContainsFunc(list, func(w word) bool { return isRange(w.text) })
	for _, w := range list {
		var first, last syscall.Signal
		var err error
		switch {
		case isWholeSet(w.text):
			err = badWord(w.text, `cannot be part of a list: write "none", "all", or "all but" and a list`)
		case hasRange && hasDash(w.text):
			err = badWord(w.text, "has two readings beside a range: one signal more, or one less")
		case isRange(w.text):
			first, last, err = parseRange(w.text)
		default:
			first, err = w.signal()
			last = first
		}
		if err != nil {
			return signals.Set{}, err
		}
		set = set.Union(signals.Range(first, last))
	}
	return set, nil
}

func isWholeSet(text string) bool { return upper(text) == "ALL" || upper(text) == "NONE" }
func isRange(text string) bool    { return strings.Contains(text, rangeMark) }
func hasDash(text string) bool    { return strings.HasPrefix(text, "-") }

func parseRange(text string) (first, last syscall.Signal, err error) {
	from, to, _ := strings.Cut(text, rangeMark)
	if from == "" || to == "" || to[0] == '.' || isRange(to) {
		return 0, 0, badWord(text, "is not a range: write first..last")
	}
	if first, err = parseSignal(from, from); err != nil {
		return 0, 0, err
	}
	if last, err = parseSignal(to, to); err != nil {
		return 0, 0, err
	}
	if first > last {
		return 0, 0, badWord(text, fmt.Sprintf("runs backwards, from signal %d to %d", first, last))
	}
	return first, last, nil
}

// signal reads a word that is one signal, perhaps with the dash of kill -TERM.
func (w word) signal() (syscall.Signal, error) {
	name, dashed := strings.CutPrefix(w.text, "-")
	if dashed && w.after != "" {
		before, alsoDashed := strings.CutPrefix(w.after, "-")
		if w.after == "kill" {
			return 0, badWord(w.after+" "+w.text, "has two readings: a command, or a list with SIGKILL; give the signals alone, with commas")
		}
		if !alsoDashed {
			return 0, dashBetween(w.after + " " + w.text)
		}
		if _, ok := number(name); ok && bareName(before) == "RTMAX" {
			return 0, badWord(w.after+" "+w.text, "has two readings: one signal or two; leave out the space, or put a comma")
		}
	}
	return parseSignal(w.text, name)
}

func dashBetween(text string) error {
	return badWord(text, "has two readings: for a range write first..last, and for a list use commas")
}
