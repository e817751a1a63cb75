//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

// Package doccheck tests the Go snippets of the manual, and that the examples can be copied.
package doccheck

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

const module = "github.com/go-sigmask/sigmask"

var snippet = regexp.MustCompile("(?s)```go\n(.*?)```")

// asFile completes a snippet that is only declarations.
func asFile(code string) string {
	if strings.HasPrefix(code, "package ") {
		return code
	}
	file := "package snippet\n"
	for _, pkg := range []string{"context", "errors", "flag", "fmt", "log", "log/slog", "os", "os/exec", "os/signal",
		"runtime", "strings", "sync", "syscall", "testing", "time", "golang.org/x/sys/unix", module} {
		if regexp.MustCompile(`\b` + path.Base(pkg) + `\.[A-Z]`).MatchString(code) {
			file += fmt.Sprintf("import %q\n", pkg)
		}
	}
	return file + code
}

// copyExamples copies the examples without their tests, as a user would.
func copyExamples(t *testing.T, root, dir string) {
	kt.Must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples"))))
	tests, err := filepath.Glob(filepath.Join(dir, "examples", "*", "*_test.go"))
	kt.Must(t, err)
	for _, test := range tests {
		kt.Must(t, os.Remove(test))
	}
}

// The snippets and the examples go into a module outside the checkout, which
// depends on the library as the README says to.
func TestSnippetsCompileAndTheFirstRuns(t *testing.T) {
	root, err := filepath.Abs("../..")
	kt.Must(t, err)
	pages, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	kt.Must(t, err)
	dir := t.TempDir()
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		text, err := os.ReadFile(page)
		kt.Must(t, err)
		for i, match := range snippet.FindAllStringSubmatch(string(text), -1) {
			pkg := filepath.Join(dir, fmt.Sprint(strings.TrimSuffix(filepath.Base(page), ".md"), i))
			kt.Must(t, os.Mkdir(pkg, 0o777))
			kt.Must(t, os.WriteFile(filepath.Join(pkg, "snippet.go"), []byte(asFile(match[1])), 0o666))
		}
	}
	copyExamples(t, root, dir)
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	kt.Must(t, err)
	kt.Must(t, os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o666))
	for _, args := range [][]string{
		{"mod", "init", "snippets"},
		// Without -require, tidy takes the newest x/sys, which can need a newer Go.
		{"mod", "edit", "-require", module + "@v0.0.0", "-replace", module + "=" + root},
		{"mod", "tidy"},
		{"build", "./..."},
		{"build", "-o", "first", "./README0"},
	} {
		cmd := exec.Command("go", args...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("go %v: %v\n%s", args, err, output)
		}
	}
	runFirst(t, filepath.Join(dir, "first"))
}

func runFirst(t *testing.T, path string) {
	cmd := exec.Command(path)
	cmd.Dir = t.TempDir()
	p := program.Start(t, cmd)
	saved := func() string {
		text, _ := os.ReadFile(filepath.Join(cmd.Dir, "save1.txt"))
		return string(text)
	}
	kt.Eventually(t, "a file is half written", func() bool { return saved() == "begin\n" })
	p.Send(syscall.SIGTERM)
	kt.Equal(t, "end", p.End(), "killed by SIGTERM")
	kt.Equal(t, "the file", saved(), "begin\nend\n")
}
