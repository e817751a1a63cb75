package text

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Field is a value from a config file, as text for the parser.
type Field struct {
	Null  bool
	Texts []string // one, or one for each entry of a list
	list  bool
}

// Single returns the text of a field that is not a list.
func (f Field) Single() (string, error) {
	if f.list {
		return "", badWord("["+strings.Join(f.Texts, ", ")+"]", "is a list, and one signal is wanted")
	}
	return f.Texts[0], nil
}

// FromTOML reads what a TOML decoder has made of a value.
func FromTOML(value any) (Field, error) {
	return fromValue(value, func(_ int, number any) string {
		text := fmt.Sprint(number)
		if _, ok := number.(float64); ok && !strings.ContainsAny(text, ".eIN") {
			return text + ".0" // A whole float is no integer.
		}
		return text
	})
}

// FromMapstructure reads what mapstructure passes on: a value from any decoder, or
// any Go value that the program has set as a default or a hook has made. A whole
// float counts as an integer, as all numbers from JSON are floats.
func FromMapstructure(value any) (Field, error) {
	value = asDecoded(value)
	if v := reflect.ValueOf(value); v.Kind() == reflect.Slice || v.Kind() == reflect.Array {
		entries := make([]any, v.Len())
		for i := range entries {
			entries[i] = asDecoded(v.Index(i).Interface())
		}
		value = entries
	}
	return fromValue(value, func(_ int, number any) string {
		if f, ok := number.(float64); ok {
			return strconv.FormatFloat(f, 'f', -1, 64)
		}
		return fmt.Sprint(number)
	})
}

// asDecoded gives a string or number of any Go type the type that a decoder would.
func asDecoded(value any) any {
	v := reflect.Indirect(reflect.ValueOf(value))
	if !v.IsValid() {
		return nil
	}
	switch value := v.Interface().(type) {
	case []byte:
		return string(value)
	case interface{ Float64() (float64, error) }: // json.Number
		if f, err := value.Float64(); err == nil {
			return f
		}
	case encoding.TextMarshaler: // a SigSet or a Signal
		if text, err := value.MarshalText(); err == nil {
			return string(text)
		}
	}
	switch {
	case v.Kind() == reflect.String:
		return v.String()
	case v.CanInt():
		return v.Int()
	case v.CanUint():
		return v.Uint()
	case v.CanFloat():
		return v.Float()
	}
	return v.Interface()
}

// FromYAML reads a value through the function that a YAML decoder offers. It
// takes numbers as they were written: YAML's own reading of them would hide a
// mask, and make 015 signal 13 where the parser makes it 15.
func FromYAML(unmarshal func(any) error) (Field, error) {
	var value any
	if err := unmarshal(&value); err != nil {
		return Field{}, err
	}
	var written []string
	var err error
	if list, ok := value.([]any); ok {
		// Only a list of strings and numbers has one text for each entry.
		for i, entry := range list {
			if _, ok := entry.(string); !ok && !isNumeric(entry) {
				return Field{}, inEntry(i, wrongType(entry))
			}
		}
		err = unmarshal(&written)
	} else if isNumeric(value) {
		written = make([]string, 1)
		err = unmarshal(&written[0])
	}
	if err != nil {
		return Field{}, err
	}
	return fromValue(value, func(i int, _ any) string { return written[i] })
}

// fromValue reads a decoded value. spell returns the text of the number that is
// entry i of a list, or with an i of 0 the whole value.
func fromValue(value any, spell func(i int, number any) string) (Field, error) {
	if value == nil {
		return Field{Null: true}, nil
	}
	entries, isList := value.([]any)
	if !isList {
		entries = []any{value}
	}
	field := Field{list: isList}
	for i, entry := range entries {
		var err error
		text, isString := entry.(string)
		if isNumeric(entry) {
			text = spell(i, entry)
			err = checkNumber(text)
		} else if !isString {
			err = wrongType(entry)
		}
		if err != nil {
			return Field{}, field.nextFails(err)
		}
		field.Texts = append(field.Texts, text)
	}
	return field, nil
}

func isNumeric(value any) bool {
	switch value.(type) {
	case int, int64, uint64, float64:
		return true
	}
	return false
}

// checkNumber refuses a number that is not plain digits. The parser would take
// -1 for kill's option, where a config file may mean "off".
func checkNumber(text string) error {
	if _, ok := number(text); ok || isMask(text) { // The parser says more about a mask.
		return nil
	}
	return badWord(text, fmt.Sprintf("is not a signal number: those are 1 to %d here, in decimal digits alone", signals.Max))
}

func wrongType(value any) error {
	switch value.(type) {
	case nil:
		return unknown("null")
	case map[string]any, map[any]any:
		return notAMap(strings.TrimPrefix(fmt.Sprint(value), "map"))
	}
	return unknown(fmt.Sprint(value))
}

func notAMap(text string) error { return badWord(text, "is a map, not a signal name or number") }

// nextFails adds to err the place of the entry that would come next.
func (f Field) nextFails(err error) error {
	if !f.list {
		return err
	}
	return inEntry(len(f.Texts), err)
}

func inEntry(i int, err error) error {
	return badText("entry " + strconv.Itoa(i+1) + " of the list: " + err.Error())
}
