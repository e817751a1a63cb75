package api_test

import (
	"encoding/json"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const (
	longestText = 64 << 10
	huge        = 8 << 20
)

// A field is a *SigSet or a *Signal.
type field interface {
	json.Unmarshaler
	UnmarshalYAML(func(any) error) error
	UnmarshalTOML(any) error
	UnmarshalMapstructure(any) error
}

// refusedCheaply checks that read fails for both types, with a short error and in much less
// memory than a huge input has.
func refusedCheaply(t *testing.T, says string, read func(field) error) {
	t.Helper()
	set, sig := sigmask.Of(syscall.SIGQUIT), sigmask.Signal{Signal: syscall.SIGQUIT}
	for _, f := range []field{&set, &sig} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := read(f)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > huge/2 {
			t.Fatalf("%T has allocated %d bytes", f, used)
		}
		kt.Fails(t, err, syscall.EINVAL, says)
		if len(err.Error()) > longestError {
			t.Fatalf("an error of %d bytes", len(err.Error()))
		}
	}
	kt.Equal(t, "afterwards", set.String()+" "+sig.String(), "SIGQUIT SIGQUIT")
}

func TestHugeJSONIsRefusedCheaply(t *testing.T) {
	for name, c := range map[string]struct{ start, repeated, end, says string }{
		"names":         {`[`, `"INT",`, `2]`, "64 KiB"},
		"numbers":       {`[`, `2,`, `2]`, "64 KiB"},
		"empty strings": {`[`, `"",`, `2]`, "64 KiB"},
		"a string":      {`"`, ` `, `"`, "64 KiB"},
		"escapes":       {`["`, `\u0020`, `"]`, "64 KiB"},
		"a number":      {``, `0`, `2`, "64 KiB"},
		"a map":         {`{`, `"a":1,`, `"b":2}`, "is a map"},
		"nested lists":  {``, `[`, `]`, "entry 1"},
		"a tail":        {`[2]`, `]`, ``, "not valid JSON"},
	} {
		t.Run(name, func(t *testing.T) {
			data := []byte(c.start + strings.Repeat(c.repeated, huge/len(c.repeated)) + c.end)
			refusedCheaply(t, c.says, func(f field) error { return f.UnmarshalJSON(data) })
		})
	}
}

// The limit is on the entries, as if commas joined them, and not on how JSON writes them.
func TestJSONIsReadUpToTheLimit(t *testing.T) {
	for name, write := range map[string]func(size int) string{
		"a string":    func(size int) string { return `"2` + strings.Repeat(` `, size-1) + `"` },
		"escapes":     func(size int) string { return `"\u0032` + strings.Repeat(`\u0020`, size-1) + `"` },
		"Latin-1":     func(size int) string { return `"2 #\t` + strings.Repeat("\xE9", size-4) + `"` },
		"a number":    func(size int) string { return strings.Repeat(`0`, size-1) + `2` },
		"entries":     func(size int) string { return `[` + strings.Repeat(`"",`, size-1) + `2]` },
		"white space": func(size int) string { return `[` + strings.Repeat("\n\t\t\t\t\t\t\t\t\"\" ,", size-1) + `2]` },
	} {
		t.Run(name, func(t *testing.T) {
			var set sigmask.SigSet
			kt.Must(t, set.UnmarshalJSON([]byte(write(longestText))))
			kt.Equal(t, "set", set, kt.Numbered(2))
			kt.Fails(t, set.UnmarshalJSON([]byte(write(longestText+1))), syscall.EINVAL, "64 KiB")
		})
	}
}

func TestAHugeOrEndlessGoValueIsRefusedCheaply(t *testing.T) {
	list, table := []any{"INT", nil}, map[string]any{}
	list[1], table["self"] = list, table
	doubling := []any{"INT"}
	for range 100 {
		doubling = []any{doubling, doubling}
	}
	long := strings.Repeat(" ", huge)

	for name, c := range map[string]struct {
		value any
		says  string
	}{
		"a list in itself":     {list, "entry 2"},
		"a map in itself":      {table, "is a map"},
		"either in a struct":   {struct{ a, b any }{list, table}, "not a signal"},
		"either by a pointer":  {[]any{&list, &table}, "entry 1"},
		"a list that doubles":  {doubling, "entry 1"},
		"many entries":         {slices.Repeat([]any{int64(2)}, huge/16), "64 KiB"},
		"a long string":        {long, "64 KiB"},
		"a long string, below": {[]any{[]any{long}}, "entry 1"},
	} {
		t.Run(name, func(t *testing.T) {
			refusedCheaply(t, c.says, func(f field) error { return f.UnmarshalMapstructure(c.value) })
			refusedCheaply(t, c.says, func(f field) error { return f.UnmarshalTOML(c.value) })
			refusedCheaply(t, c.says, func(f field) error {
				return f.UnmarshalYAML(func(to any) error {
					first, ok := to.(*any)
					if !ok {
						t.Fatalf("it asks for the value again, as a %T", to)
					}
					*first = c.value
					return nil
				})
			})
		})
	}
	for _, value := range []any{[]byte(long), make([]string, huge/16), slices.Repeat([]sigmask.SigSet{sigmask.Full()}, longestText)} {
		refusedCheaply(t, "64 KiB", func(f field) error { return f.UnmarshalMapstructure(value) })
	}
}
