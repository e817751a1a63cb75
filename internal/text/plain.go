package text

import (
	"encoding/binary"
	"strings"
	"unicode"
	"unicode/utf16"
)

// plain undoes what editors, web pages and input methods do to ASCII.
func plain(r rune) rune {
	switch {
	case r == '\uFEFF' || r == '\u200B': // byte-order mark, zero-width space
		return ' '
	case unicode.Is(unicode.Cf, r): // other invisible marks
		return -1
	case r == '\u2212' || unicode.Is(unicode.Pd, r): // minus sign, dashes
		return '-'
	case r == '\u3001': // ideographic comma
		return ','
	case strings.ContainsRune("“”„‟«»″「」", r):
		return '"'
	case strings.ContainsRune("‘’‚‛‹›′´`｀", r):
		return '\''
	case '\uFF01' <= r && r <= '\uFF5E': // full-width forms
		return r - '\uFF01' + '!'
	}
	return r
}

// decode converts text that a byte-order mark declares to be UTF-16.
func decode(text string) string {
	var order binary.ByteOrder
	switch {
	case len(text)%2 != 0:
		return text
	case strings.HasPrefix(text, "\xFF\xFE"):
		order = binary.LittleEndian
	case strings.HasPrefix(text, "\xFE\xFF"):
		order = binary.BigEndian
	default:
		return text
	}
	units := make([]uint16, len(text)/2)
	for i := range units {
		units[i] = order.Uint16([]byte(text[2*i : 2*i+2]))
	}
	return string(utf16.Decode(units))
}
