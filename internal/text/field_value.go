package text

import (
	"encoding"
	"fmt"
	"reflect"
	"strconv"
	"strings"
)

// FromTOML reads what a TOML decoder has made of a value.
func FromTOML(value any) (Field, error) {
	return fromValue(value, func(_ int, entry any) (string, error) {
		if !isNumeric(entry) {
			return asString(entry)
		}
		text := fmt.Sprint(entry)
		if _, ok := entry.(float64); ok && !strings.ContainsAny(text, ".eIN") {
			text += ".0" // A whole float is no integer.
		}
		return text, checkNumber(text)
	})
}

// FromMapstructure reads what mapstructure passes on: a value from any decoder, or
// any Go value that the program has set as a default or a hook has made. A whole
// float counts as an integer, as all numbers from JSON are floats.
func FromMapstructure(value any) (Field, error) {
	value = asDecoded(value)
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice && list.Kind() != reflect.Array {
		return fromValue(value, func(_ int, entry any) (string, error) { return mapstructureText(entry) })
	}
	return collect(true, list.Len(), func(i int) (string, error) {
		return mapstructureText(asDecoded(list.Index(i).Interface()))
	})
}

func mapstructureText(entry any) (string, error) {
	if !isNumeric(entry) {
		return asString(entry)
	}
	text := fmt.Sprint(entry)
	if f, ok := entry.(float64); ok {
		text = strconv.FormatFloat(f, 'f', -1, 64)
	}
	return text, checkNumber(text)
}

// asDecoded gives a string or number of any Go type the type that a decoder would.
func asDecoded(value any) any {
	v := reflect.Indirect(reflect.ValueOf(value))
	if !v.IsValid() {
		return nil
	}
	switch value := v.Interface().(type) {
	case []byte:
		return clip(value)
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
	// Only a list of strings and numbers has one text for each entry.
	_, err := fromValue(value, func(_ int, entry any) (string, error) {
		if isNumeric(entry) {
			return "", nil
		}
		return asString(entry)
	})
	if err != nil {
		return Field{}, err
	}
	var written []string
	if _, ok := value.([]any); ok {
		err = unmarshal(&written)
	} else if isNumeric(value) {
		written = make([]string, 1)
		err = unmarshal(&written[0])
	}
	if err != nil {
		return Field{}, err
	}
	return fromValue(value, func(i int, entry any) (string, error) {
		if isNumeric(entry) {
			return written[i], checkNumber(written[i])
		}
		return asString(entry)
	})
}

// fromValue reads a decoded value. textOf gets each entry of a list, or with an i of 0 the
// whole value.
func fromValue(value any, textOf func(i int, entry any) (string, error)) (Field, error) {
	if value == nil {
		return Field{Null: true}, nil
	}
	entries, isList := value.([]any)
	if !isList {
		entries = []any{value}
	}
	return collect(isList, len(entries), func(i int) (string, error) { return textOf(i, entries[i]) })
}

func collect(isList bool, entries int, textOf func(i int) (string, error)) (Field, error) {
	const mostTexts = maxLen/len("2,") + 1
	field := Field{list: isList, Texts: make([]string, 0, min(entries, mostTexts))}
	for i := range entries {
		if err := field.add(textOf(i)); err != nil {
			return Field{}, err
		}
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

// asString refuses a value of any other type.
func asString(value any) (string, error) {
	switch value := value.(type) {
	case string:
		return value, nil
	case nil:
		return "", unknown("null")
	case map[string]any, map[any]any:
		return "", notAMap(strings.TrimPrefix(show(value), "map"))
	}
	return "", unknown(show(value))
}

// show is fmt.Sprint, but leaves out the inside of a value that is huge or contains itself.
func show(value any) string {
	v := reflect.Indirect(reflect.ValueOf(value)) // Package fmt follows no other pointer.
	if spend(v, 1000) < 0 {
		if v.Kind() == reflect.Struct {
			return "{...}"
		}
		return "[...]"
	}
	return fmt.Sprint(value)
}

// spend takes from budget 1 for each part of v, and for each byte of its strings. It stops
// below 0.
func spend(v reflect.Value, budget int) int {
	budget--
	switch v.Kind() {
	case reflect.String:
		budget -= v.Len()
	case reflect.Interface:
		budget = spend(v.Elem(), budget)
	case reflect.Slice, reflect.Array:
		for i := 0; budget >= 0 && i < v.Len(); i++ {
			budget = spend(v.Index(i), budget)
		}
	case reflect.Struct:
		for i := 0; budget >= 0 && i < v.NumField(); i++ {
			budget = spend(v.Field(i), budget)
		}
	case reflect.Map:
		for pairs := v.MapRange(); budget >= 0 && pairs.Next(); {
			budget = spend(pairs.Value(), spend(pairs.Key(), budget))
		}
	}
	return budget
}
