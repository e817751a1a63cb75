package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The bodies of TestIt in the packages of a module that go test really runs.
var bodies = map[string]string{
	"passes":  `t.Run("a", func(t *testing.T) { t.Log("chatter") })`,
	"skips":   `t.Run("a/b", func(t *testing.T) { t.Skip() }); println("--- PASS: TestOfAChild (0.00s)")`,
	"fails":   `t.Run("good", func(*testing.T) {}); t.Error("the reason")`,
	"exits":   `print("last words\n"); syscall.Exit(3)`,
	"invalid": `missing()`,
}

var seconds = regexp.MustCompile(`\d+\.\d+s`)

func goTest(t *testing.T, args ...string) string {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("there is no go command to make the events")
	}
	dir := t.TempDir()
	files := map[string]string{"go.mod": "module m\n"}
	for pkg, body := range bodies {
		files[pkg+"/p_test.go"] = `package p; import ("syscall"; "testing"); var _ = syscall.Exit; func TestIt(t *testing.T) { ` + body + ` }`
	}
	for name, text := range files {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.Command("go", append([]string{"test", "-C", dir, "-json", "-vet=off"}, args...)...)
	cmd.Env = append(os.Environ(), "GOFLAGS=-count=1")
	events, err := cmd.Output()
	if len(events) == 0 {
		t.Fatalf("go test printed nothing: %v", err)
	}
	return string(events)
}

func expect(t *testing.T, mode, events, want string) (stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if err := run([]string{mode}, strings.NewReader(events), &out, &errs); err != nil {
		t.Fatal(err)
	}
	if got := seconds.ReplaceAllString(out.String(), "T"); got != want {
		t.Errorf("%s printed:\n%s\nwant:\n%s", mode, got, want)
	}
	return errs.String()
}

func TestOnlyATestThatReallyPassedCounts(t *testing.T) {
	for args, want := range map[string]verdict{
		"./passes ./skips":   passed,
		"./skips":            skipped,
		"./passes -run=None": empty,
		"./passes -list=.":   quiet,
		"./exits":            unfinished,
	} {
		t.Run(args, func(t *testing.T) { expect(t, "verdict", goTest(t, strings.Fields(args)...), string(want)+"\n") })
	}
	expect(t, "verdict", "", "unfinished\n")
}

func TestBriefKeepsWhatExplainsAFailure(t *testing.T) {
	stderr := expect(t, "brief", goTest(t, "./passes", "./fails", "./exits", "./invalid"), `ok  	m/passes	T
=== NAME  TestIt
    p_test.go:1: the reason
--- FAIL: TestIt (T)
FAIL
FAIL	m/fails	T
last words
FAIL	m/exits	T
FAIL	m/invalid [build failed]
FAIL
`)
	if !strings.Contains(stderr, "undefined: missing") {
		t.Errorf("the compiler's error is not in %q", stderr)
	}
}

func TestPackagesAreKeptApartAndOneCutShortIsPrinted(t *testing.T) {
	const events = `no event
{"Action":"start","Package":"a"}
{"Action":"output","Package":"b","Output":"b1\n"}
{"Action":"output","Package":"a","Output":"a1\n"}
{"Action":"output","Package":"b","Output":"b2\n"}
{"Action":"output","Package":"a","Output":"a2\n"}
{"Action":"pass","Package":"a"}`
	expect(t, "verbose", events, "no event\na1\na2\nb1\nb2\n")
	expect(t, "brief", events, "no event\na2\nb1\nb2\n")
}
