package text

import (
	"strings"
	"unicode"
)

const (
	quotes  = `"'`
	opening = "[({"
	closing = "])}"

	// rangeMark joins the ends of a range, as State.String prints it.
	rangeMark = ".."
)

// A word is one item of a list, without the punctuation around it.
type word struct {
	text  string
	after string // the word before it, if only white space and quotes part them
}

// words splits text into the items of a list.
func words(text string) ([]word, error) {
	text, err := dropComments(strings.Map(plain, decode(text)))
	if err != nil {
		return nil, err
	}
	if text, err = dropBrackets(text); err != nil {
		return nil, err
	}
	var list []word
	for line := range strings.FieldsFuncSeq(text, endsLine) {
		for entry := range strings.FieldsFuncSeq(dropBullet(line), endsEntry) {
			var w word
			for run := unquote(fields(entry)); len(run) > 0; {
				w.after = w.text
				w.text, run = cutPhrase(run)
				list = append(list, w)
			}
		}
	}
	return list, nil
}

// unquote removes the quotes around each field, and fields that have nothing else.
// A quote inside a word stays, so that 1'5 is not two signals.
func unquote(fields []string) (run []string) {
	for _, field := range fields {
		if field = strings.Trim(field, quotes); field != "" {
			run = append(run, field)
		}
	}
	return run
}

func endsLine(r rune) bool  { return r == '\r' || r == '\n' }
func endsEntry(r rune) bool { return r == ',' || r == ';' || r == '|' }

// dropComments removes what stands between # or // and the end of a line. It
// also checks that quotes pair up, since they say where a comment can start.
func dropComments(text string) (string, error) {
	var kept strings.Builder
	quoted := "" // the text from the quote that is open
	for text != "" {
		switch c := text[0]; {
		case c == '#' || strings.HasPrefix(text, "//"):
			end := strings.IndexAny(text, "\r\n\v\f\u0085\u2028\u2029")
			if end < 0 {
				end = len(text)
			}
			if quoted != "" {
				return "", badWord(text[:end], "is inside quotes, so it may or may not be a comment")
			}
			text = text[end:]
			continue
		case quoted == "" && strings.IndexByte(quotes, c) >= 0:
			quoted = text
		case quoted != "" && c == quoted[0]:
			quoted = ""
		}
		kept.WriteByte(text[0])
		text = text[1:]
	}
	if quoted != "" {
		return "", badWord(quoted, "has no closing quote")
	}
	return kept.String(), nil
}

// dropBrackets removes the brackets around a whole list. Any others stay, and
// are refused: the numbers in "1) INT 2) TERM" are not signals.
func dropBrackets(text string) (string, error) {
	inner := strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || endsEntry(r) || strings.ContainsRune(quotes, r)
	})
	if inner == "" {
		return text, nil
	}
	kind := strings.IndexByte(opening, inner[0])
	if kind < 0 {
		return text, nil
	}
	if inner[len(inner)-1] != closing[kind] {
		return "", badWord(inner, "does not end with the closing "+closing[kind:kind+1])
	}
	return inner[1 : len(inner)-1], nil
}

// dropBullet removes what marks a line of a list in YAML, Markdown or a word
// processor, and the line with which a YAML document starts.
func dropBullet(line string) string {
	line = strings.TrimSpace(line)
	if line == "---" {
		return ""
	}
	for _, bullet := range []string{"-", "*", "•"} {
		if rest, ok := strings.CutPrefix(line, bullet); ok && strings.IndexFunc(rest, unicode.IsSpace) == 0 {
			return rest
		}
	}
	return line
}

// fields splits an entry at white space, except where that is inside a word:
// "RTMIN + 3" must not read as SIGRTMIN and SIGQUIT.
func fields(entry string) []string {
	var list []string
	var field strings.Builder
	for part := range strings.FieldsSeq(entry) {
		if field.Len() > 0 && !continues(field.String(), part) {
			list = append(list, field.String())
			field.Reset()
		}
		field.WriteString(part)
	}
	return append(list, field.String())
}

// continues reports whether next is more of the word that starts with start.
func continues(start, next string) bool {
	if strings.HasSuffix(start, rangeMark) || strings.HasPrefix(next, rangeMark) {
		return true
	}
	name, dashed := strings.CutPrefix(start[strings.LastIndexAny(start, quotes+".")+1:], "-")
	_, offset, ok := cutRealtime(bareName(name))
	switch {
	case !ok:
		return false
	case offset != "":
		return offset == "+" || offset == "-"
	case dashed: // "-RTMIN -15" is two options of kill
		return next[0] == '+' || next == "-"
	}
	return next[0] == '+' || next[0] == '-'
}
