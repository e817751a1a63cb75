package api_test

// The tests with YAML and TOML are in tools/decoders, which may import them.

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestSetReadsJSON(t *testing.T) {
	before, both := sigmask.Of(syscall.SIGQUIT), sigmask.Of(syscall.SIGINT, syscall.SIGTERM)
	for value, want := range map[string]sigmask.SigSet{
		`"INT,TERM"`: both, `["INT","TERM"]`: both, "[\n\t\"int\" ,\r\n " + termNumber + "\n]": both, `["INT TERM", ""]`: both,
		`"\u0049NT \/\/ \ud83d\ude00 \"\\\nTERM"`: both, `"[\"INT\", \"TERM\"]"`: both,
		`["all but 1", "2..3"]`: span(4, kt.Highest),
		termNumber:              sigmask.Of(syscall.SIGTERM),
		`[]`:                    {}, `[ ]`: {}, `""`: {}, `null`: before,
	} {
		set := before
		kt.Must(t, json.Unmarshal([]byte(value), &set))
		kt.Equal(t, value, set, want)
	}
}

func TestBadJSONIsNamedAndChangesNothing(t *testing.T) {
	for value, says := range map[string]string{
		`"TREM"`: `"TREM"`, `0`: `"0"`, `-1`: `"-1"`, `15.0`: `"15.0"`, `1e1`: `"1e1"`, `4294967298`: `"4294967298"`,
		`18446744073709551618`: `"18446744073709551618"`, `true`: `"true"`, `{"INT": 1}`: `INT`, `"0000000000000004"`: "procfs",
	} {
		for _, value := range []string{value, `["INT", ` + value + `]`} {
			set := sigmask.Of(syscall.SIGQUIT)
			kt.Fails(t, json.Unmarshal([]byte(value), &set), syscall.EINVAL, says)
			kt.Equal(t, value, set, sigmask.Of(syscall.SIGQUIT))
		}
		sig := sigmask.Signal{Signal: syscall.SIGQUIT}
		kt.Fails(t, json.Unmarshal([]byte(value), &sig), syscall.EINVAL, says)
		kt.Equal(t, value, sig.Signal, syscall.SIGQUIT)
	}
	for value, says := range map[string]string{
		`["INT", null]`: `entry 2 of the list: "null"`, `[2, 3, [15]]`: `entry 3 of the list: "[15]"`,
		`["1..15", "-9"]`: "two readings", `["all", "-INT"]`: `"all"`,
		"[" + strings.Repeat(`"INT",`, 16<<10) + "2]": "64 KiB",
	} {
		kt.Fails(t, json.Unmarshal([]byte(value), new(sigmask.SigSet)), syscall.EINVAL, says)
	}
}

// encoding/json checks the syntax first, but other callers may not.
func TestBrokenJSONIsRefused(t *testing.T) {
	for _, value := range []string{``, `[`, `[2`, `[2,`, `[2,]`, `[,]`, `[2 3]`, `[2]]`, `2,3`, `2]`, `"INT`, `"INT" 2`, `"\x49NT"`, `"\u00`, `"\`, `INT`, `[[`} {
		set := sigmask.Of(syscall.SIGQUIT)
		kt.Fails(t, set.UnmarshalJSON([]byte(value)), syscall.EINVAL)
		kt.Equal(t, value, set, sigmask.Of(syscall.SIGQUIT))
	}
}

// Some decoders pass on what is not quite JSON.
func TestLaxJSONIsRead(t *testing.T) {
	for _, value := range []string{"[0" + intNumber + ", 00" + termNumber + "]", "\"INT\tTERM\n\"", "\"\\u0049NT # caf\xE9\n\\tTERM\""} {
		var set sigmask.SigSet
		kt.Must(t, set.UnmarshalJSON([]byte(value)))
		kt.Equal(t, value, set, sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	}
}

func TestSignalReadsJSON(t *testing.T) {
	for value, want := range map[string]syscall.Signal{`"term"`: syscall.SIGTERM, termNumber: syscall.SIGTERM, `null`: syscall.SIGQUIT, `""`: 0} {
		sig := sigmask.Signal{Signal: syscall.SIGQUIT}
		kt.Must(t, json.Unmarshal([]byte(value), &sig))
		kt.Equal(t, value, sig.Signal, want)
	}
	for _, value := range []string{`[]`, `["TERM"]`} {
		kt.Fails(t, json.Unmarshal([]byte(value), new(sigmask.Signal)), syscall.EINVAL, "is a list")
	}
}

func TestSignalsAndSetsAsJSONKeys(t *testing.T) {
	var config struct {
		One  map[sigmask.Signal]string
		Many map[sigmask.SigSet]string
	}
	kt.Must(t, json.Unmarshal([]byte(`{"One": {"int": "a", "`+termNumber+`": "b"}, "Many": {"term int": "c"}}`), &config))
	out, err := json.Marshal(config)
	kt.Must(t, err)
	kt.Equal(t, "JSON", string(out), `{"One":{"SIGINT":"a","SIGTERM":"b"},"Many":{"SIGINT,SIGTERM":"c"}}`)
}

// Viper passes on a default as it is, and a hook for TextUnmarshaler a pointer.
func TestMapstructureMayPassAnyGoValue(t *testing.T) {
	type name string
	const sig = syscall.SIGTERM
	before, one, both := sigmask.Of(syscall.SIGQUIT), sigmask.Of(sig), sigmask.Of(syscall.SIGINT, sig)
	for _, c := range []struct {
		want   sigmask.SigSet
		values []any
	}{
		{one, []any{"TERM", name("TERM"), []byte(termNumber), sig, int(sig), uint8(sig), int32(sig), float32(sig), float64(sig),
			json.Number(termNumber), sigmask.Signal{Signal: sig}, &sigmask.Signal{Signal: sig}, one}},
		{both, []any{both, &both, []string{"INT", "TERM"}, []any{"INT", float64(sig)}, []os.Signal{os.Interrupt, sig},
			[...]int{int(syscall.SIGINT), int(sig)}, []sigmask.Signal{{Signal: syscall.SIGINT}, {Signal: sig}}}},
		{sigmask.SigSet{}, []any{"", []string(nil), sigmask.SigSet{}}},
		{before, []any{nil, (*sigmask.SigSet)(nil)}},
	} {
		for _, value := range c.values {
			what, set, single := fmt.Sprintf("%#v", value), before, sigmask.Signal{}
			kt.Must(t, set.UnmarshalMapstructure(value))
			kt.Equal(t, what, set, c.want)
			if err := single.UnmarshalMapstructure(value); c.want == one {
				kt.Must(t, err)
				kt.Equal(t, what, single.Signal, sig)
			} else if c.want == both {
				kt.Fails(t, err, syscall.EINVAL, "one")
			}
		}
	}
}

func TestABadGoValueIsNamedAndChangesNothing(t *testing.T) {
	for says, value := range map[string]any{
		`"-1"`: int8(-1), `"-2"`: json.Number("-2"), `"1.5"`: 1.5, `"NaN"`: math.NaN(), `"4294967298"`: float64(1<<32 + 2),
		`"0"`: syscall.Signal(0), `"200"`: sigmask.Signal{Signal: 200}, `"true"`: true, "is a map": map[string]any{"signal": 2},
		`"{2}"`: struct{ n int }{2}, `entry 2 of the list: "null"`: []os.Signal{os.Kill, nil}, `entry 1 of the list: "[2]"`: [][]int{{2}},
	} {
		set, sig := sigmask.Of(syscall.SIGQUIT), sigmask.Signal{Signal: syscall.SIGQUIT}
		kt.Fails(t, set.UnmarshalMapstructure(value), syscall.EINVAL, says)
		kt.Fails(t, sig.UnmarshalMapstructure(value), syscall.EINVAL, says)
		kt.Equal(t, "afterwards", fmt.Sprint(set, sig), "SIGQUIT SIGQUIT")
	}
}

// checkAgainstEncodingJSON compares the library's reading of JSON with that of
// the standard library, for text as a string and for text as a document.
func checkAgainstEncodingJSON(t *testing.T, text string) {
	if utf8.ValidString(text) {
		quoted, err := json.Marshal(text)
		kt.Must(t, err)
		var got sigmask.SigSet
		want, wantErr := sigmask.Parse(text)
		kt.Equal(t, "a string fails", got.UnmarshalJSON(quoted) != nil, wantErr != nil)
		kt.Equal(t, "a string", got, want)
	}

	var got, want sigmask.SigSet
	err := got.UnmarshalJSON([]byte(text))
	if err != nil && (!errors.Is(err, syscall.EINVAL) || len(err.Error()) > longestError || got.Len() != 0) {
		t.Fatalf("UnmarshalJSON gave %v and %q", got, err)
	}
	// UnmarshalTOML takes the same values, once decoded.
	var value any
	if utf8.ValidString(text) && json.Unmarshal([]byte(text), &value) == nil {
		if list, ok := value.([]any); ok {
			for i := range list {
				list[i] = asInteger(list[i])
			}
		}
		wantErr := want.UnmarshalTOML(asInteger(value))
		// Decoding hides that 1e1 or 2.0 was no integer.
		if err == nil || !strings.Contains(err.Error(), "decimal digits") {
			kt.Equal(t, "a document fails", err != nil, wantErr != nil)
			kt.Equal(t, "a document", got, want)
		}
	}
}

func asInteger(value any) any {
	if f, ok := value.(float64); ok && f == float64(int64(f)) {
		return int64(f)
	}
	return value
}
