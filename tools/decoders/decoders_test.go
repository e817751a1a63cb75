//go:build unix || windows

// Package decoders tests SigSet and Signal with the real decoders of config
// files, which the library does not import.
package decoders

import (
	"encoding/json"
	"fmt"
	"go/build"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/BurntSushi/toml"
	"gopkg.in/yaml.v3"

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

type format struct {
	name      string
	layout    string // a file with one key and its value
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}

var formats = []format{
	{"json", `{"%s": %s}`, json.Marshal, json.Unmarshal},
	{"yaml", "%s: %s\n", yaml.Marshal, yaml.Unmarshal},
	{"toml", "%s = %s\n", toml.Marshal, toml.Unmarshal},
}

// each runs test for the formats that are named.
func each(t *testing.T, names, value string, test func(*testing.T, format)) {
	for name := range strings.FieldsSeq(names) {
		f := formats[slices.IndexFunc(formats, func(f format) bool { return f.name == name })]
		t.Run(name+" "+value, func(t *testing.T) { test(t, f) })
	}
}

const all = "json yaml toml"

func (f format) read(key, value string) (config, error) {
	c := defaults
	err := f.unmarshal(fmt.Appendf(nil, f.layout, key, value), &c)
	return c, err
}

func TestSetReadsAStringANumberOrAList(t *testing.T) {
	for _, c := range []struct {
		formats, value string
		want           sigmask.SigSet
	}{
		{all, `"int, SIGTERM"`, intAndTerm},
		{all, `"-INT -15 # as for kill"`, intAndTerm},
		{all, `["INT", "TERM"]`, intAndTerm},
		{all, `[2, 15]`, intAndTerm},
		{all, `["INT", 15, "15"]`, intAndTerm},
		{all, `15`, sigmask.Of(syscall.SIGTERM)},
		{all, `["1..2", 3]`, sigmask.Of(syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT)},
		{all, `[]`, sigmask.SigSet{}},
		{all, `""`, sigmask.SigSet{}},
		{"json yaml", `null`, defaults.Set},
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
		{all, `"term"`, term},
		{all, `"-15"`, term},
		{all, `15`, term},
		{all, `""`, sigmask.Signal{}},
		{"json yaml", `null`, defaults.One},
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
	// Package toml keeps only the text of an error.
	if err == nil || !strings.Contains(err.Error(), says) {
		t.Fatalf("%s of %s: got error %v, want one that says %s", key, value, err, says)
	}
	if f.name != "toml" {
		kt.Fails(t, err, syscall.EINVAL)
	}
	kt.Equal(t, "config", got, defaults)
}

func TestABadEntryIsNamedAndChangesNothing(t *testing.T) {
	for _, c := range []struct{ formats, value, says string }{
		{all, `"TREM"`, `"TREM"`},
		{all, `0`, `"0"`},
		{all, `-1`, `"-1"`},
		{all, `200`, `"200"`},
		{all, `4294967298`, `"4294967298"`},
		{all, `1.5`, `"1.5"`},
		{all, `15.0`, `"15.0"`},
		{all, `1e1`, "not a signal number"},
		{all, `true`, `"true"`},
		{all, `"1-3"`, "two readings"},
		{all, `"0000000000000004"`, "procfs"},
		{"json yaml", `18446744073709551618`, `"18446744073709551618"`},
		{"json yaml", `{"INT": 2}`, "INT"},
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
		{all, "set", `[2, [15]]`, `entry 2 of the list: "[15]"`},
		{"json yaml", "set", `[2, null, 15]`, `entry 2 of the list: "null"`},
		{"yaml", "set", "\n  - INT\n  -\n  - 15", `entry 2 of the list: "null"`},
		{all, "set", `["1..15", "-9"]`, "two readings"},
		{all, "one", `["TERM"]`, "is a list"},
		{all, "one", `[]`, "is a list"},
		{all, "one", `"INT,TERM"`, "only one"},
	} {
		each(t, c.formats, c.value, func(t *testing.T, f format) { f.refuses(t, c.key, c.value, c.says) })
	}
}

func TestBothAreWrittenAsText(t *testing.T) {
	written := map[string]string{
		"json": `{"set":"SIGINT,SIGTERM","one":"SIGTERM"}`,
		"yaml": "set: SIGINT,SIGTERM\none: SIGTERM\n",
		"toml": "set = \"SIGINT,SIGTERM\"\none = \"SIGTERM\"\n",
	}
	each(t, all, "", func(t *testing.T, f format) {
		text, err := f.marshal(config{intAndTerm, term})
		kt.Must(t, err)
		kt.Equal(t, "file", string(text), written[f.name])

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
	each(t, all, "", func(t *testing.T, f format) {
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
	each(t, all, "", func(t *testing.T, f format) {
		var got struct {
			Set  *sigmask.SigSet
			Each []sigmask.Signal
		}
		kt.Must(t, f.unmarshal(fmt.Appendf(nil, f.layout, "set", `["INT", 15]`), &got))
		kt.Must(t, f.unmarshal(fmt.Appendf(nil, f.layout, "each", `[15, "int"]`), &got))
		kt.Equal(t, "set", *got.Set, intAndTerm)
		kt.Equal(t, "each", fmt.Sprint(got.Each), "[SIGTERM SIGINT]")
	})
}

func TestSignalAsAKey(t *testing.T) {
	each(t, "json yaml", "", func(t *testing.T, f format) {
		var got map[sigmask.Signal]int
		kt.Must(t, f.unmarshal(fmt.Appendf(nil, f.layout, "15", "1"), &got))
		kt.Equal(t, "map", fmt.Sprint(got), "map[SIGTERM:1]")
	})
}

func TestTheLibraryImportsNoDecoder(t *testing.T) {
	for _, dir := range []string{"../..", "../../internal/signals"} {
		pkg, err := build.ImportDir(dir, 0)
		kt.Must(t, err)
		for _, path := range pkg.Imports {
			if slices.ContainsFunc(formats, func(f format) bool { return strings.Contains(path, f.name) }) {
				t.Errorf("package %s imports %s", pkg.Name, path)
			}
		}
	}
}
