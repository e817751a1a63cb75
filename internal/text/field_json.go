package text

import (
	"bytes"
	"encoding/json"
	"slices"
	"unicode/utf8"
)

const jsonSpace = " \t\r\n"

// FromJSON reads one JSON value. It takes a list apart in place, since encoding/json would
// refuse two things that laxer decoders pass on: 015, and a string with a raw tab or newline.
func FromJSON(data []byte) (Field, error) {
	value := bytes.Trim(data, jsonSpace)
	if string(value) == "null" {
		return Field{Null: true}, nil
	}
	rest, isList := bytes.CutPrefix(value, []byte("["))
	field, end := Field{list: isList}, ""
	if isList {
		end = "]"
	}
	for more := !isList || string(bytes.TrimLeft(rest, jsonSpace)) != end; more; {
		text, after, err := cutJSONEntry(bytes.TrimLeft(rest, jsonSpace))
		if err := field.add(text, err); err != nil {
			return Field{}, err
		}
		rest, more = bytes.CutPrefix(bytes.TrimLeft(after, jsonSpace), []byte(","))
		if more && !isList || !more && string(rest) != end {
			return Field{}, notJSON(value)
		}
	}
	return field, nil
}

func notJSON(data []byte) error { return badWord(clip(data), "is not valid JSON") }

// cutJSONEntry reads the string or number that s starts with.
func cutJSONEntry(s []byte) (text string, rest []byte, err error) {
	end := bytes.IndexAny(s, ",]"+jsonSpace)
	if end < 0 {
		end = len(s)
	}
	switch {
	case end == 0:
		return "", nil, notJSON(s)
	case s[0] == '"':
		return cutJSONString(s)
	case s[0] == '{': // Up to its first closing bracket is enough to recognise an entry by.
		return "", nil, notAMap(clip(s[:bytes.IndexByte(s, '}')+1]))
	case s[0] == '[':
		return "", nil, unknown(clip(s[:bytes.IndexByte(s, ']')+1]))
	}
	if text = clip(s[:end]); text == "null" || text == "true" || text == "false" {
		return "", nil, unknown(text)
	}
	return text, s[end:], checkNumber(text)
}

// cutJSONString reads the string that s starts with.
func cutJSONString(s []byte) (text string, rest []byte, err error) {
	const longest = maxLen * len(`\u0020`)
	for i := 1; i < len(s); i++ {
		switch {
		case i-1 > longest:
			return "", nil, errTooLong
		case s[i] == '\\':
			i++
		case s[i] == '"':
			text, err = unescapeJSON(s[1:i])
			return text, s[i+1:], err
		}
	}
	return "", nil, notJSON(s)
}

// unescapeJSON gives encoding/json each stretch of printable ASCII that has an escape. Other
// bytes stay as they are: it would refuse a control character, and replace what is not UTF-8.
func unescapeJSON(s []byte) (string, error) {
	var text []byte
	for len(text) <= maxLen {
		before, _, escaped := bytes.Cut(s, []byte(`\`))
		if text, s = append(text, before...), s[len(before):]; !escaped {
			return string(text), nil
		}
		end := slices.IndexFunc(s, func(c byte) bool { return c < ' ' || c >= utf8.RuneSelf })
		if end < 0 {
			end = len(s)
		}
		var stretch string
		if json.Unmarshal([]byte(`"`+string(s[:end])+`"`), &stretch) != nil {
			return "", notJSON(s)
		}
		text, s = append(text, stretch...), s[end:]
	}
	return "", errTooLong
}
