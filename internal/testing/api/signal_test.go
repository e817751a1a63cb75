package api_test

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var intNumber, termNumber = strconv.Itoa(int(syscall.SIGINT)), strconv.Itoa(int(syscall.SIGTERM))

var intAndTerm = []string{
	"SIGINT,SIGTERM", "int term", "SigTerm;sIgInT", "INT|TERM", "INT\tTERM\n", "INT\r\nTERM\r\n",
	" ,INT,,TERM, INT ;", "\uFEFFINT,TERM", "INT\u00A0TERM", "INT\u2003\u2028TERM", "INT,\u200BTERM",
	"\u200EINT,TE\u00ADRM", "ＩＮＴ，ＴＥＲＭ", "INT、TERM",
	"0" + intNumber + " " + termNumber, "000000" + intNumber + ",0" + termNumber,
	"\xFF\xFEI\x00N\x00T\x00,\x00T\x00E\x00R\x00M\x00", "\xFE\xFF\x00I\x00N\x00T\x00 \x00T\x00E\x00R\x00M",

	// From config files and programs.
	`["SIGINT", "SIGTERM"]`, "[INT, TERM]", "[ INT TERM ],", "[" + intNumber + "," + termNumber + "]\n",
	"[\n  \"INT\", # Ctrl-C\n  \"TERM\", // the operator's \"stop\n]\n", "('INT', 'TERM',)", "{INT, TERM}", "(INT TERM)",
	"- INT\n- TERM", "---\r\n  - \"INT\"\r\n  -\t" + termNumber + "\r\n", "- -INT\n- TERM", "- INT, TERM",

	// From Go source, and from what Go prints.
	"syscall.SIGINT, syscall.SIGTERM", "{os.Interrupt, unix.SIGTERM}", "unix.SIGINT|SYSCALL.sigterm",
	fmt.Sprint([]os.Signal{syscall.SIGINT, syscall.SIGTERM}), "Signal " + intNumber + " signal\t" + termNumber,

	// From scripts.
	"'INT' 'TERM'", `"INT,TERM"`, `" INT " '' TERM`, `'["INT", "TERM"]'`, "-INT -" + termNumber, "-SIGINT, -sigterm",
	"INT, -TERM", "'-INT' '-TERM'",

	// From documents.
	"“INT”, “TERM”", "‘INT’ ‘TERM’", "„INT“ « TERM »", "`INT`, `TERM`", "「INT」、「TERM」", "［＂INT＂，＇TERM＇］",
	"* INT\n* TERM", "•\tINT\n•\u00A0TERM", "– INT\n– TERM", "–INT —TERM",

	// With comments.
	"INT   # Ctrl-C\nTERM", "# stop on:\nINT # not QUIT, 1-3\n#QUIT\nTERM# don't [\n# end", "INT # a\rTERM", "INT # a\u2028TERM",
	"INT # caf\xE9\nTERM // b",
}

func TestParseReadsTextAsPeopleTypeIt(t *testing.T) {
	for _, text := range intAndTerm {
		set, err := sigmask.Parse(text)
		kt.Must(t, err)
		kt.Equal(t, strconv.Quote(text), set, sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	}
	for _, text := range []string{"", " ", ",;|\r\n", "\uFEFF", strings.Repeat(" ", 64<<10), "[]", "[ ]", `""`, "# INT", "none", "[None]"} {
		set, err := sigmask.Parse(text)
		kt.Must(t, err)
		kt.Equal(t, "empty text", set, sigmask.SigSet{})
	}
}

func TestParseRealtime(t *testing.T) {
	for text, want := range map[string]int{
		"RTMIN": kt.RTMin, "sigrtmin+0": kt.RTMin, "RTMIN+3": kt.RTMin + 3, "SIGRTMAX": kt.RTMax, "rtmax-2": kt.RTMax - 2,
		"RTMIN + 3": kt.RTMin + 3, "RTMIN +3": kt.RTMin + 3, "RTMIN+ 3": kt.RTMin + 3,
		"RTMAX\u22122": kt.RTMax - 2, "RTMAX \u2013 2": kt.RTMax - 2, "RTMAX -2": kt.RTMax - 2,
		"-RTMIN+3": kt.RTMin + 3, "-RTMAX-2": kt.RTMax - 2, "-RTMIN + 3": kt.RTMin + 3, "- RTMAX - 2": kt.RTMax - 2, `["RTMIN + 3"]`: kt.RTMin + 3,
		"RTMIN+0000000000000004": kt.RTMin + 4,
	} {
		sig, err := sigmask.ParseSignal(text)
		if kt.RTMin == 0 {
			kt.Fails(t, err, syscall.EINVAL, runtime.GOOS, "does not have")
			continue
		}
		kt.Must(t, err)
		kt.Equal(t, text, int(sig), want)
	}
}

func TestParseAliases(t *testing.T) {
	for alias, name := range map[string]string{"iot": "SIGABRT", "SIGCLD": "SIGCHLD", "Poll": "SIGIO"} {
		sig, err := sigmask.ParseSignal(alias)
		switch {
		case slices.Contains([]string{"linux", "solaris", "illumos", "aix"}, runtime.GOOS),
			alias == "iot" && runtime.GOOS != "windows" && runtime.GOARCH != "wasm":
			kt.Must(t, err)
			kt.Equal(t, alias, sigmask.Name(sig), name)
		default:
			kt.Fails(t, err, syscall.EINVAL, strconv.Quote(alias), "does not have")
		}
	}
}

var badWords = []string{
	"TREM", "SIG", "SIGSIGINT", "SIG2", "0", "-0", "--9", "-", "*", "+9", "0x9", "1.5", "129", "18446744073709551618",
	"RTMIN-1", "RTMAX+1", "RTMIN+", "RTMIN+99", "RTMIN3", "RTMIN+-1", "RTMIN+4294967296", "ſIGINT", "ınt",
	strconv.Itoa(kt.Highest + 1), "SIGALL", "1''5", "2)", "stop:",
	"signal", "signal 0", "signal 200", "syscall.", "syscall.TERM", "syscall.15", "unix.SIGTREM", "os.SIGINT", "os.Terminated",
	"syscall.unix.SIGINT", "SIGterminated",
}

func TestBadTextIsQuotedAndChangesNothing(t *testing.T) {
	lacking := "SIGPWR"
	if runtime.GOOS == "linux" {
		lacking = "SIGINFO"
	}
	for _, word := range append([]string{lacking, "INT\x00"}, badWords...) {
		set := sigmask.Of(syscall.SIGQUIT)
		kt.Fails(t, set.UnmarshalText([]byte("INT, "+word+", TERM")), syscall.EINVAL, strconv.Quote(word))
		kt.Equal(t, "set", set, sigmask.Of(syscall.SIGQUIT))
		_, err := sigmask.ParseSignal(word)
		kt.Fails(t, err, syscall.EINVAL, strconv.Quote(word))
	}
}

// span returns the signals from first to last, without the library's ranges.
func span(first, last int) (set sigmask.SigSet) {
	for n := first; n <= last; n++ {
		set = set.Union(kt.Numbered(n))
	}
	return set
}

func TestParseRanges(t *testing.T) {
	all := span(1, kt.Highest)
	cases := map[string]sigmask.SigSet{
		"1..3": span(1, 3), "1 .. 3": span(1, 3), "1.. 3 5 ..6": kt.Numbered(1, 2, 3, 5, 6), "3..3": kt.Numbered(3), `["1..3", 9]`: kt.Numbered(1, 2, 3, 9),
		"all": all, "ALL BUT 1..3, 9": all.Minus(kt.Numbered(1, 2, 3, 9)), "all but -9": all.Minus(kt.Numbered(9)),
	}
	if kt.RTMin != 0 {
		cases["SIGRTMIN+1..SIGRTMIN+3"] = span(kt.RTMin+1, kt.RTMin+3)
		cases["rtmin + 1 .. rtmax - 2"] = span(kt.RTMin+1, kt.RTMax-2)
		cases["RTMIN..RTMAX"] = span(kt.RTMin, kt.RTMax)
		cases["-RTMIN -2 -RTMAX -INT"] = kt.Numbered(kt.RTMin, 2, kt.RTMax)
		cases["- RTMAX\n- 2"] = kt.Numbered(kt.RTMax, 2)
	}
	for text, want := range cases {
		set, err := sigmask.Parse(text)
		kt.Must(t, err)
		kt.Equal(t, text, set, want)
	}
}

// asInspectPrints returns the cell that the table of a State has for set.
func asInspectPrints(set sigmask.SigSet) string {
	row, _, _ := strings.Cut(sigmask.State{Pending: set}.String(), "\n")
	return strings.TrimPrefix(row, "pending")
}

func TestParseReadsWhatInspectPrints(t *testing.T) {
	all := span(1, kt.Highest)
	sets := []sigmask.SigSet{{}, all, sigmask.Full(), sigmask.Safe()}
	r := rand.New(rand.NewPCG(3, 4))
	for range kt.Count(500, 50) {
		set, _ := kt.RandomSet(r)
		sets = append(sets, set, all.Minus(set))
	}
	for _, set := range sets {
		got, err := sigmask.Parse(asInspectPrints(set))
		kt.Must(t, err)
		kt.Equal(t, asInspectPrints(set), got, set)
	}
}

// badTexts has the cause that the error must name for each text.
var badTexts = map[string]string{
	"1-3": `"1-3" has two readings`, "1–3": `"1-3" has two readings`, "1 -3": `"1 -3" has two readings`,
	"1 - 3": "two readings", "- 1 - 3": "two readings", "HUP-TERM": "two readings", "SIGINT -SIGTERM": "two readings",
	"RTMIN-RTMAX": "two readings", "RTMIN+1-3": "two readings", "SIGRTMIN+1-SIGRTMIN+3": "two readings",
	"1..15, -9": `"-9" has two readings`, "-1..3": "two readings",
	"kill -TERM": "a command", "kill -s TERM": "a command",

	"0000000000000004": `"0000000000000004" looks like a hexadecimal mask`, "INT, 0000000000000015": "procfs",
	"00000000000000000000000000000004": "procfs", "fffffffe7ffbfeff": "procfs", "0x0000000000004002": "procfs",
	"0000000000000000": "procfs", "SigBlk:\t0000000000000004": "procfs", "['0000000000000004']": "procfs",
	"1..0000000000000004": "procfs", "00000004": `"00000004" looks like a hexadecimal mask`, "<7ffbfeff": "or ps",
	"signal 00000004": "or ps",

	"143": "exit status", "INT 0": "trap it is the shell's exit", "EXIT INT": `"EXIT" is no signal`, "INT, err": "leave it out",

	"user defined signal 3": `"user"`, "user defined, signal 1": `"user"`, "broken\npipe": `"broken"`, "signal, 2": `"signal"`,
	"signal 2 -3": "two readings", "syscall.SIGINT-syscall.SIGTERM": "two readings",

	"3..1": "backwards", "1..": "not a range", "..3": "not a range", "1...3": "not a range", "1..2..3": "not a range",
	"1..TREM": `"TREM"`, "0..3": `"0" is out of range`, "1..999": `"999" is out of range`,

	"all -INT": `"all" cannot be part`, "all but": `"all" cannot be part`, "INT, none": `"none" cannot be part`,
	"INT all but TERM": `"all" cannot be part`, "all but TREM": `"TREM"`,

	`["INT", "TERM"`: "closing ]", "(INT]": "closing )", "[": "closing ]", "INT]": `"INT]"`, `"INT", "TERM`: "no closing quote",
	"1) INT 2) TERM": `"1)"`, "TERM (15)": `"(15)"`, "[[INT], [TERM]]": `"[INT]"`, `"INT # a", "TERM"`: "inside quotes",
	"INT\n-\nTERM": `"-"`,
}

func TestParseNamesTheCause(t *testing.T) {
	cases := maps.Clone(badTexts)
	if kt.RTMin != 0 {
		cases["-RTMAX -2"], cases[`"RTMAX" -2`] = "one signal or two", "two readings"
	}
	for text, cause := range cases {
		t.Run(text, func(t *testing.T) {
			set, err := sigmask.Parse(text)
			kt.Fails(t, err, syscall.EINVAL, cause)
			kt.Equal(t, "set", set, sigmask.SigSet{})
			_, err = sigmask.ParseSignal(text)
			kt.Fails(t, err, syscall.EINVAL)
		})
	}
}

func TestParseSignalWantsExactlyOne(t *testing.T) {
	_, err := sigmask.ParseSignal(" ")
	kt.Fails(t, err, syscall.EINVAL, "no signal")
	_, err = sigmask.ParseSignal("INT,TERM")
	kt.Fails(t, err, syscall.EINVAL, `"TERM"`)
	for _, text := range []string{"1..3", "3..3", "all", "none"} {
		_, err = sigmask.ParseSignal(text)
		kt.Fails(t, err, syscall.EINVAL, strconv.Quote(text), "stands for a set")
	}
	for _, text := range []string{"\uFEFF term\r\n", "-TERM", "-" + termNumber, `"TERM"`, "‘TERM’", "[TERM]", "- TERM", "TERM # not INT"} {
		sig, err := sigmask.ParseSignal(text)
		kt.Must(t, err)
		kt.Equal(t, text, sig, syscall.SIGTERM)
	}
}

func TestSignalIsNoOSSignal(t *testing.T) {
	kt.Equal(t, "implements", reflect.TypeFor[*sigmask.Signal]().Implements(reflect.TypeFor[os.Signal]()), false)
}

func TestSignalTextReadsBack(t *testing.T) {
	for n := range kt.Highest + 1 {
		want, name := sigmask.Signal{Signal: syscall.Signal(n)}, ""
		if n > 0 {
			name = sigmask.Name(want.Signal)
		}
		text, err := want.MarshalText()
		kt.Must(t, err)
		kt.Equal(t, "text", string(text), name)
		kt.Equal(t, "String", want.String(), name)
		got := sigmask.Signal{Signal: syscall.SIGQUIT}
		kt.Must(t, got.UnmarshalText(text))
		kt.Equal(t, "signal", got, want)
	}
	_, err := sigmask.Signal{Signal: 200}.MarshalText()
	kt.Fails(t, err, syscall.EINVAL, "200")
}

func TestSignalAsAFlag(t *testing.T) {
	var stop, reload sigmask.Signal
	var usage strings.Builder
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(&usage)
	flags.TextVar(&stop, "stop", sigmask.Signal{Signal: syscall.SIGTERM}, "stops")
	flags.TextVar(&reload, "reload", sigmask.Signal{}, "reloads")
	flags.PrintDefaults()
	kt.Equal(t, "usage", usage.String(), "  -reload value\n    \treloads\n  -stop value\n    \tstops (default SIGTERM)\n")

	for _, bad := range []string{"TREM", "0", " ", "INT,QUIT"} {
		kt.Fails(t, flags.Set("stop", bad), syscall.EINVAL)
		kt.Equal(t, "stop", stop.Signal, syscall.SIGTERM)
	}
	kt.Must(t, flags.Parse([]string{"-stop=", "-reload", "-quit"}))
	kt.Equal(t, "stop", stop, sigmask.Signal{})
	kt.Equal(t, "reload", reload.Signal, syscall.SIGQUIT)
}

const longestError = 400

func TestLongTextIsRefusedBriefly(t *testing.T) {
	for text, says := range map[string]string{
		strings.Repeat("INT,", 16<<10) + " ": "64 KiB",
		strings.Repeat("x", 60000):           `"xxxx`,
		strings.Repeat("\xff", 60000):        "not a signal",
		strings.Repeat("[", 60000):           "closing ]",
		"'" + strings.Repeat("INT,", 15000):  "closing quote",
		strings.Repeat(".. ", 20000):         `"....`,
	} {
		_, listErr := sigmask.Parse(text)
		_, oneErr := sigmask.ParseSignal(text)
		for _, err := range []error{listErr, oneErr, new(sigmask.SigSet).UnmarshalText([]byte(text))} {
			kt.Fails(t, err, syscall.EINVAL, says)
			if len(err.Error()) > longestError {
				t.Fatalf("an error of %d bytes", len(err.Error()))
			}
		}
	}
}

// These are the texts that users have stored. They must read back whole for good.
func TestStoredTextIsStable(t *testing.T) {
	const first31 = "SIGHUP,SIGINT,SIGQUIT,SIGILL,SIGTRAP,SIGABRT,"
	const bsd = first31 + "SIGEMT,SIGFPE,SIGKILL,SIGBUS,SIGSEGV,SIGSYS,SIGPIPE,SIGALRM,SIGTERM,SIGURG,SIGSTOP,SIGTSTP," +
		"SIGCONT,SIGCHLD,SIGTTIN,SIGTTOU,SIGIO,SIGXCPU,SIGXFSZ,SIGVTALRM,SIGPROF,SIGWINCH,SIGINFO,SIGUSR1,SIGUSR2"
	system := runtime.GOOS
	if strings.HasPrefix(runtime.GOARCH, "mips") {
		system = "mips"
	}
	text, known := map[string]string{
		"linux": first31 + "SIGBUS,SIGFPE,SIGKILL,SIGUSR1,SIGSEGV,SIGUSR2,SIGPIPE,SIGALRM,SIGTERM,SIGSTKFLT,SIGCHLD,SIGCONT," +
			"SIGSTOP,SIGTSTP,SIGTTIN,SIGTTOU,SIGURG,SIGXCPU,SIGXFSZ,SIGVTALRM,SIGPROF,SIGWINCH,SIGIO,SIGPWR,SIGSYS,32,33,SIGRTMIN,SIGRTMIN+1",
		"mips": first31 + "SIGEMT,SIGFPE,SIGKILL,SIGBUS,SIGSEGV,SIGSYS,SIGPIPE,SIGALRM,SIGTERM,SIGUSR1,SIGUSR2,SIGCHLD,SIGPWR," +
			"SIGWINCH,SIGURG,SIGIO,SIGSTOP,SIGTSTP,SIGCONT,SIGTTIN,SIGTTOU,SIGVTALRM,SIGPROF,SIGXCPU,SIGXFSZ,32,33,SIGRTMIN,SIGRTMIN+1",
		"freebsd": bsd + ",SIGTHR,SIGLIBRT,34",
		"openbsd": bsd + ",SIGTHR",
		"darwin":  bsd,
		"windows": first31 + "SIGBUS,SIGFPE,SIGKILL,10,SIGSEGV,12,SIGPIPE,SIGALRM,SIGTERM",
	}[system]
	if !known {
		t.Skip("no text form is promised on " + system)
	}
	names := strings.Split(text, ",")
	for n := len(names) + 1; n <= kt.Highest; n++ {
		switch {
		case n == kt.RTMin:
			names = append(names, "SIGRTMIN")
		case n > kt.RTMin && n <= kt.RTMax:
			names = append(names, "SIGRTMIN+"+strconv.Itoa(n-kt.RTMin))
		default:
			names = append(names, strconv.Itoa(n))
		}
	}
	check := func(text string, want sigmask.SigSet) {
		t.Helper()
		kt.Equal(t, "String", want.String(), text)
		got, err := sigmask.Parse(text)
		kt.Must(t, err)
		kt.Equal(t, "Parse", got, want)
		got = sigmask.Safe()
		kt.Must(t, json.Unmarshal([]byte(`"`+text+`"`), &got))
		kt.Equal(t, "JSON", got, want)
	}
	check("", sigmask.SigSet{})
	for i, name := range names {
		check(name, kt.Numbered(i+1))
		check(strings.Join(names[:i+1], ","), span(1, i+1))
		check(strings.Join(names[i:], ","), span(i+1, kt.Highest))
	}
}

func TestSetInJSONAndFlags(t *testing.T) {
	var config struct{ Stop sigmask.SigSet }
	kt.Must(t, json.Unmarshal([]byte(`{"Stop": "term, int"}`), &config))
	out, err := json.Marshal(config)
	kt.Must(t, err)
	kt.Equal(t, "JSON", string(out), `{"Stop":"SIGINT,SIGTERM"}`)

	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.TextVar(&config.Stop, "stop", config.Stop, "")
	kt.Must(t, flags.Parse([]string{"-stop=quit"}))
	kt.Equal(t, "flag", config.Stop, sigmask.Of(syscall.SIGQUIT))
}

func FuzzParse(f *testing.F) {
	more := []string{"RTMIN + 3, RTMAX-2", "all but RTMIN+1..RTMIN+3", `["\u0049NT", 15, "\ud83d\ude00\/"]`, "null", "[1.5, null]",
		fmt.Sprint(slices.Collect(span(1, kt.Highest).All())), "(stopped stopped (signal))", "EMT trap", "unix.SIGHUP..os.Kill"}
	for _, text := range slices.Concat(more, intAndTerm, badWords, slices.Sorted(maps.Keys(badTexts))) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		checkAgainstEncodingJSON(t, text)
		set, err := sigmask.Parse(text)
		sig, oneErr := sigmask.ParseSignal(text)
		if err != nil {
			if !errors.Is(err, syscall.EINVAL) || len(err.Error()) > longestError || set.Len() != 0 || oneErr == nil {
				t.Fatalf("Parse gave %v and %q; ParseSignal gave %v", set, err, oneErr)
			}
			return
		}
		if oneErr == nil {
			kt.Equal(t, "ParseSignal", sigmask.Of(sig), set)
		}
		same := []string{set.String(), asInspectPrints(set)}
		if set.Minus(described).IsZero() {
			same = append(same, fmt.Sprint(slices.Collect(set.All())))
		}
		if utf8.ValidString(text) && len(text) < 60000 { // not UTF-16, and with room
			same = append(same, "# 'QUIT [\n"+text+" # 1-3, KILL")
		}
		names := strings.Split(set.String(), ",")
		if set.Len() > 0 {
			same = append(same, `["`+strings.Join(names, `", "`)+`"]`, "-"+strings.Join(names, " -"), "- "+strings.Join(names, "\n- "))
		}
		for _, text := range same {
			again, err := sigmask.Parse(text)
			kt.Must(t, err)
			kt.Equal(t, text, again, set)
		}
	})
}
