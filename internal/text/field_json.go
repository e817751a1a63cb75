package text

import (
	"strconv"
	"strings"
	"unicode/utf16"
)

const jsonSpace = " \t\r\n"

// FromJSON reads one JSON value.
func FromJSON(data []byte) (Field, error) {
	value := strings.Trim(string(data), jsonSpace)
	if value == "null" {
		return Field{Null: true}, nil
	}
	rest, isList := strings.CutPrefix(value, "[")
	field, end := Field{list: isList}, ""
	if isList {
		end = "]"
	}
	for more := !isList || strings.TrimLeft(rest, jsonSpace) != end; more; {
		text, after, err := cutJSONEntry(strings.TrimLeft(rest, jsonSpace))
		if err != nil {
			return Field{}, field.nextFails(err)
		}
		field.Texts = append(field.Texts, text)
		rest, more = strings.CutPrefix(strings.TrimLeft(after, jsonSpace), ",")
		if more && !isList || !more && rest != end {
			return Field{}, notJSON(value)
		}
	}
	return field, nil
}

func notJSON(text string) error { return badWord(text, "is not valid JSON") }

// cutJSONEntry reads the string or number that s starts with.
func cutJSONEntry(s string) (text, rest string, err error) {
	if strings.HasPrefix(s, `"`) {
		return cutJSONString(s)
	}
	// Up to its first closing bracket is enough to recognise an entry by.
	if strings.HasPrefix(s, "{") {
		return "", "", notAMap(s[:strings.IndexByte(s, '}')+1])
	}
	if strings.HasPrefix(s, "[") {
		return "", "", unknown(s[:strings.IndexByte(s, ']')+1])
	}
	end := strings.IndexAny(s, ",]"+jsonSpace)
	if end < 0 {
		end = len(s)
	}
	switch text = s[:end]; {
	case text == "":
		err = notJSON(s)
	case text == "null" || text == "true" || text == "false":
		err = unknown(text)
	default:
		err = checkNumber(text)
	}
	return text, s[end:], err
}

// cutJSONString reads the string that s starts with. Its escapes are not those
// of Go: JSON has \/, and surrogate pairs.
func cutJSONString(s string) (text, rest string, err error) {
	var b strings.Builder
	for rest = s[1:]; ; {
		i := strings.IndexAny(rest, `"\`)
		if i < 0 {
			return "", "", notJSON(s)
		}
		b.WriteString(rest[:i])
		if rest = rest[i:]; rest[0] == '"' {
			return b.String(), rest[1:], nil
		}
		var units []uint16
		for strings.HasPrefix(rest, `\`) {
			unit, size := jsonEscape(rest)
			if size == 0 {
				return "", "", notJSON(s)
			}
			units, rest = append(units, unit), rest[size:]
		}
		b.WriteString(string(utf16.Decode(units)))
	}
}

// jsonEscape reads the escape that s starts with. Its size is 0 if it is bad.
func jsonEscape(s string) (unit uint16, size int) {
	if len(s) >= 6 && s[1] == 'u' {
		if n, err := strconv.ParseUint(s[2:6], 16, 16); err == nil {
			return uint16(n), 6
		}
	} else if len(s) >= 2 {
		if i := strings.IndexByte(`"\/bfnrt`, s[1]); i >= 0 {
			return uint16("\"\\/\b\f\n\r\t"[i]), 2
		}
	}
	return 0, 0
}
