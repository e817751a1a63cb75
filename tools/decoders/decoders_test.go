//go:build unix || windows

// Package decoders tests SigSet and Signal with the real decoders of config
// files, which the library does not import.
package decoders

import (
	"fmt"
	"go/build"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

type config struct {
	Set sigmask.SigSet `json:"set" yaml:"set" toml:"set"`
	One sigmask.Signal `json:"one" yaml:"one" toml:"one"`
}

var (
	defaults   = config{sigmask.Of(syscall.SIGQUIT), sigmask.Signal{Signal: syscall.SIGQUIT}}
	term       = sigmask.Signal{Signal: syscall.SIGTERM}
	intAndTerm = sigmask.Of(syscall.SIGINT, syscall.SIGTERM)
)

func TestSetReadsAStringANumberOrAList(t *testing.T) {
	for _, c := range []struct {
		formats, value string
		want           sigmask.SigSet
	}{
		{every, `"int, SIGTERM"`, intAndTerm},
		{every, `"interrupt, syscall.SIGTERM"`, intAndTerm},
		{every, `"-INT -15 # as for kill"`, intAndTerm},
		{listing, `["INT", "TERM"]`, intAndTerm},
		{listing, `[2, 15]`, intAndTerm},
		{listing, `["INT", 15, "15"]`, intAndTerm},
		{every, `15`, sigmask.Of(syscall.SIGTERM)},
		{listing, `["1..2", 3]`, sigmask.Of(syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT)},
		{listing, `[]`, sigmask.SigSet{}},
		{every, `""`, sigmask.SigSet{}},
		{"json yaml goccy sigs viper/json viper/yaml", `null`, defaults.Set},
		{"yaml", `~`, defaults.Set},
		{"yaml", ``, defaults.Set},
		{"yaml", `none`, sigmask.SigSet{}},
		{"yaml", `INT TERM`, intAndTerm},
		{"yaml", `[INT, TERM]`, intAndTerm},
		{"yaml", "\n  - INT # Ctrl-C\n  - 15", intAndTerm},
		{"yaml", "|\n  INT # Ctrl-C\n  TERM", intAndTerm},
		{"yaml", `[&a INT, *a, &b 15, *b]`, intAndTerm},
		{"yaml", `[02, 015]`, intAndTerm},
		{"yaml", `09`, sigmask.Of(syscall.SIGKILL)},
		{"toml", "[\n  'INT', # Ctrl-C\n  0xf,\n]", intAndTerm},
	} {
		each(t, c.formats, c.value, func(t *testing.T, f format) {
			got, err := f.read("set", c.value)
			kt.Must(t, err)
			kt.Equal(t, "config", got, config{c.want, defaults.One})
		})
	}
}

func TestSignalReadsANameOrANumber(t *testing.T) {
	for _, c := range []struct {
		formats, value string
		want           sigmask.Signal
	}{
		{every, `"term"`, term},
		{every, `"-15"`, term},
		{every, `15`, term},
		{every, `""`, sigmask.Signal{}},
		{"json yaml goccy sigs viper/json viper/yaml", `null`, defaults.One},
		{"yaml", `SIGTERM`, term},
		{"yaml", `015`, term},
	} {
		each(t, c.formats, c.value, func(t *testing.T, f format) {
			got, err := f.read("one", c.value)
			kt.Must(t, err)
			kt.Equal(t, "config", got, config{defaults.Set, c.want})
		})
	}
}

func (f format) refuses(t *testing.T, key, value, says string) {
	t.Helper()
	got, err := f.read(key, value)
	// The TOML decoders keep only the text of an error.
	if err == nil || !strings.Contains(err.Error(), says) {
		t.Fatalf("%s of %s: got error %v, want one that says %s", key, value, err, says)
	}
	if f.language != "toml" {
		kt.Fails(t, err, syscall.EINVAL)
	}
	kt.Equal(t, "config", got, defaults)
}

func TestABadEntryIsNamedAndChangesNothing(t *testing.T) {
	for _, c := range []struct{ formats, value, says string }{
		{listing, `"TREM"`, `"TREM"`},
		{listing, `0`, `"0"`},
		{listing, `-1`, `"-1"`},
		{listing, `200`, `"200"`},
		{exact, `4294967298`, `"4294967298"`},
		{listing, `1.5`, `"1.5"`},
		{exact, `15.0`, `"15.0"`},
		{exact, `1e1`, "not a signal number"},
		{listing, `true`, `"true"`},
		{listing, `"1-3"`, "two readings"},
		{listing, `"0000000000000004"`, "procfs"},
		{"json yaml", `18446744073709551618`, `"18446744073709551618"`},
		{"json yaml goccy sigs viper/json viper/yaml", `{"int": 2}`, "int"},
		{"json yaml", `{"INT": [2]}`, "is a map"},
		{"yaml", `{INT, TERM}`, "is a map"},
		{"yaml", `{2, 15}`, "is a map"},
		{"toml", `{INT = 2}`, "is a map"},
		{"yaml", `1-3`, "two readings"},
		{"yaml", `0000000000000004`, "procfs"},
		{"yaml", `0000000000000009`, "procfs"},
		{"yaml", `00000000000001e1`, "procfs"},
		{"yaml", `0x4`, `"0x4"`},
		{"yaml", `0o17`, `"0o17"`},
		{"yaml", `1_5`, `"1_5"`},
		{"yaml", `.inf`, `".inf"`},
		{"yaml", `off`, `"off"`},
		{"yaml toml", `2001-02-03`, "2001-02-03"},
		{"toml", `nan`, "NaN"},
		{"toml", `{INT = 2}`, "INT"},
	} {
		each(t, c.formats, c.value, func(t *testing.T, f format) {
			f.refuses(t, "one", c.value, c.says)
			f.refuses(t, "set", c.value, c.says)
			f.refuses(t, "set", `["INT", `+c.value+`, "TERM"]`, c.says)
		})
	}
}

func TestABadListIsNamedAndChangesNothing(t *testing.T) {
	for _, c := range []struct{ formats, key, value, says string }{
		{every, "set", `"TREM"`, `"TREM"`},
		{listing, "set", `[2, [15]]`, `entry 2 of the list: "[15]"`},
		{"json yaml", "set", `[2, null, 15]`, `entry 2 of the list: "null"`},
		{"yaml", "set", "\n  - INT\n  -\n  - 15", `entry 2 of the list: "null"`},
		{listing, "set", `["1..15", "-9"]`, "two readings"},
		{listing, "one", `["TERM"]`, "is a list"},
		{listing, "one", `[]`, "is a list"},
		{listing, "one", `"INT,TERM"`, "only one"},
	} {
		each(t, c.formats, c.value, func(t *testing.T, f format) { f.refuses(t, c.key, c.value, c.says) })
	}
}

func TestAHugeOrEndlessListIsRefused(t *testing.T) {
	each(t, exact+" viper/json", "huge", func(t *testing.T, f format) {
		f.refuses(t, "set", "["+strings.Repeat(`"SIGTERM",`, 9000)+"2]", "64 KiB")
	})
	each(t, "yaml goccy sigs viper/yaml", "endless", func(t *testing.T, f format) {
		got, err := f.read("set", "&self [INT, *self]")
		kt.Equal(t, "it fails", err != nil, true) // perhaps in the decoder
		kt.Equal(t, "config", got, defaults)
	})
}

func TestBothAreWrittenAsText(t *testing.T) {
	each(t, every, "", func(t *testing.T, f format) {
		text, err := f.marshal(config{intAndTerm, term})
		kt.Must(t, err)
		if !regexp.MustCompile(`set\W+SIGINT,SIGTERM\b`).Match(text) || !regexp.MustCompile(`one\W+SIGTERM\b`).Match(text) {
			t.Fatalf("it wrote %s", text)
		}

		configs := []config{{}, {sigmask.Full(), term}}
		for sig := range sigmask.Full().All() {
			configs = append(configs, config{sigmask.Of(sig), sigmask.Signal{Signal: sig}})
		}
		for _, want := range configs {
			text, err := f.marshal(want)
			kt.Must(t, err)
			got := defaults
			kt.Must(t, f.unmarshal(text, &got))
			kt.Equal(t, string(text), got, want)
		}
	})
}

// Package yaml takes a struct with no exported field for empty, unless it has
// an IsZero method.
func TestOnlyWhatIsEmptyIsOmitted(t *testing.T) {
	type optional struct {
		Set sigmask.SigSet `json:"set,omitzero" yaml:"set,omitempty" toml:"set,omitempty"`
		One sigmask.Signal `json:"one,omitzero" yaml:"one,omitempty" toml:"one,omitempty"`
	}
	each(t, exact+" goccy", "", func(t *testing.T, f format) {
		for given, want := range map[optional]config{{}: defaults, {intAndTerm, term}: {intAndTerm, term}} {
			text, err := f.marshal(given)
			kt.Must(t, err)
			got := defaults
			kt.Must(t, f.unmarshal(text, &got))
			kt.Equal(t, string(text), got, want)
		}
	})
}

func TestPointersAndSlices(t *testing.T) {
	each(t, exact+" viper", "", func(t *testing.T, f format) {
		var got struct {
			Set  *sigmask.SigSet
			Each []sigmask.Signal
		}
		kt.Must(t, f.unmarshal(f.file("set", `["INT", 15]`), &got))
		kt.Must(t, f.unmarshal(f.file("each", `[15, "int"]`), &got))
		kt.Equal(t, "set", *got.Set, intAndTerm)
		kt.Equal(t, "each", fmt.Sprint(got.Each), "[SIGTERM SIGINT]")
	})
}

func TestSignalAsAKey(t *testing.T) {
	each(t, "json yaml", "", func(t *testing.T, f format) {
		var got map[sigmask.Signal]int
		kt.Must(t, f.unmarshal(f.file("15", "1"), &got))
		kt.Equal(t, "map", fmt.Sprint(got), "map[SIGTERM:1]")
	})
}

func TestTheLibraryImportsNoThirdPartysDecoder(t *testing.T) {
	for _, dir := range []string{"../..", "../../internal/text"} {
		pkg, err := build.ImportDir(dir, 0)
		kt.Must(t, err)
		for _, path := range pkg.Imports {
			if regexp.MustCompile("json|yaml|toml|mapstructure").MatchString(path) && path != "encoding/json" {
				t.Errorf("package %s imports %s", pkg.Name, path)
			}
		}
	}
}

// This is the table of docs/text.md.
func TestWhereDecodersDiffer(t *testing.T) {
	values := []string{`[2, 15]`, `015`, `00000004`, `0xf`, `15.0`, `-1`}
	for names, row := range map[string]string{
		"json":                  "SIGINT,SIGTERM refused refused refused refused refused",
		"yaml":                  "SIGINT,SIGTERM SIGTERM refused refused refused refused",
		"goccy sigs viper/yaml": "SIGINT,SIGTERM SIGPIPE SIGILL SIGTERM SIGTERM refused",
		"toml":                  "SIGINT,SIGTERM refused refused SIGTERM refused refused",
		"pelletier":             "refused refused refused refused refused SIGHUP",
	} {
		each(t, names, "", func(t *testing.T, f format) {
			for i, want := range strings.Fields(row) {
				got := "refused"
				if c, err := f.read("set", values[i]); err == nil {
					got = c.Set.String()
				}
				kt.Equal(t, values[i], got, want)
			}
		})
	}
	each(t, "pelletier", "a map", func(t *testing.T, f format) {
		got, err := f.read("one", `{signal = 15}`)
		kt.Must(t, err)
		kt.Equal(t, "signal", got.One, term)
	})
}
