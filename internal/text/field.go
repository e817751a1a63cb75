package text

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Field is a value from a config file, as text for the parser.
type Field struct {
	Null  bool
	Texts []string // of the value, or of the entries of a list; none is empty
	list  bool

	entries, size int // so far
}

// Single returns the text of a field that is not a list.
func (f Field) Single() (string, error) {
	text := strings.Join(f.Texts, ", ")
	if f.list {
		return "", badWord("["+text+"]", "is a list, and one signal is wanted")
	}
	return text, nil
}

// add takes the next entry, or returns its fault with its place in the list. It fails as
// soon as the field is too long, so that the rest need not be read.
func (f *Field) add(text string, fault error) error {
	if fault != nil && f.list {
		return inEntry(f.entries, fault)
	} else if fault != nil {
		return fault
	}
	if text != "" {
		f.Texts = append(f.Texts, text)
	}
	f.entries++
	f.size += len(text)
	return CheckLen(f.size + f.entries - 1) // as if commas joined them
}

func inEntry(i int, err error) error {
	return badText("entry " + strconv.Itoa(i+1) + " of the list: " + err.Error())
}

// checkNumber refuses a number that is not plain digits. The parser would take
// -1 for kill's option, where a config file may mean "off".
func checkNumber(text string) error {
	if _, ok := number(text); ok || isMask(text) { // The parser says more about a mask.
		return nil
	}
	return badWord(text, fmt.Sprintf("is not a signal number: those are 1 to %d here, in decimal digits alone", signals.Max))
}

func notAMap(text string) error { return badWord(text, "is a map, not a signal name or number") }
