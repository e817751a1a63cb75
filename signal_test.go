package sigmask_test

import (
	"encoding/json"
	"errors"
	"flag"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var intAndTerm = []string{
	"SIGINT,SIGTERM", "int term", "SigTerm;sIgInT", "INT|TERM", "INT\tTERM\n", "INT\r\nTERM\r\n",
	" ,INT,,TERM, INT ;", "\uFEFFINT,TERM", "INT\u00A0TERM", "INT\u2003\u2028TERM", "INT,\u200BTERM",
	"\u200EINT,TE\u00ADRM", "ＩＮＴ，ＴＥＲＭ", "INT、TERM",
	"0" + strconv.Itoa(int(syscall.SIGINT)) + " " + strconv.Itoa(int(syscall.SIGTERM)),
	"\xFF\xFEI\x00N\x00T\x00,\x00T\x00E\x00R\x00M\x00", "\xFE\xFF\x00I\x00N\x00T\x00 \x00T\x00E\x00R\x00M",
}

func TestParseReadsTextAsPeopleTypeIt(t *testing.T) {
	for _, text := range intAndTerm {
		set, err := sigmask.Parse(text)
		kt.Must(t, err)
		kt.Equal(t, strconv.Quote(text), set, sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	}
	for _, text := range []string{"", " ", ",;|\r\n", "\uFEFF", strings.Repeat(" ", 64<<10)} {
		set, err := sigmask.Parse(text)
		kt.Must(t, err)
		kt.Equal(t, "empty text", set, sigmask.SigSet{})
	}
}

func TestParseRealtime(t *testing.T) {
	for text, want := range map[string]int{
		"RTMIN": rtMin, "sigrtmin+0": rtMin, "RTMIN+3": rtMin + 3, "SIGRTMAX": rtMax, "rtmax-2": rtMax - 2,
		"RTMIN + 3": rtMin + 3, "RTMIN +3": rtMin + 3, "RTMIN+ 3": rtMin + 3,
		"RTMAX\u22122": rtMax - 2, "RTMAX \u2013 2": rtMax - 2,
	} {
		sig, err := sigmask.ParseSignal(text)
		if rtMin == 0 {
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
	"TREM", "SIG", "SIGSIGINT", "SIG2", "0", "-9", "+9", "0x9", "1.5", "129", "18446744073709551618",
	"RTMIN-1", "RTMAX+1", "RTMIN+", "RTMIN+99", "RTMIN3", "RTMIN+-1", "RTMIN+4294967296", "ſIGINT", "ınt",
	strconv.Itoa(highest + 1),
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

func TestParseSignalWantsExactlyOne(t *testing.T) {
	_, err := sigmask.ParseSignal(" ")
	kt.Fails(t, err, syscall.EINVAL, "no signal")
	_, err = sigmask.ParseSignal("INT,TERM")
	kt.Fails(t, err, syscall.EINVAL, `"TERM"`)
	sig, err := sigmask.ParseSignal("\uFEFF term\r\n")
	kt.Must(t, err)
	kt.Equal(t, "signal", sig, syscall.SIGTERM)
}

const longestError = 400

func TestLongTextIsRefusedBriefly(t *testing.T) {
	for text, says := range map[string]string{
		strings.Repeat("INT,", 16<<10) + " ": "64 KiB",
		strings.Repeat("x", 60000):           `"xxxx`,
		strings.Repeat("\xff", 60000):        "not a signal",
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

// These are the texts that users have stored. They must read back for good.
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
	var want sigmask.SigSet
	for n := range strings.Count(text, ",") + 1 {
		want = want.Union(numbered(n + 1))
	}
	kt.Equal(t, "String", want.String(), text)
	got, err := sigmask.Parse(text)
	kt.Must(t, err)
	kt.Equal(t, "Parse", got, want)
	if rtMin != 0 {
		kt.Equal(t, "the last realtime signal", sigmask.Name(syscall.Signal(rtMax)), "SIGRTMIN+"+strconv.Itoa(rtMax-rtMin))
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
	for _, text := range append(append([]string{"RTMIN + 3, RTMAX-2"}, intAndTerm...), badWords...) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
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
		again, err := sigmask.Parse(set.String())
		kt.Must(t, err)
		kt.Equal(t, "round trip", again, set)
	})
}
