package program

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Source returns a file of the package under test. It skips the test on a
// machine that has only the test binary.
func Source(t *testing.T, name string) string {
	t.Helper()
	if sources, _ := filepath.Glob("*_test.go"); len(sources) == 0 {
		t.Skip("the checkout is not on this machine")
	}
	text, err := os.ReadFile(name)
	kt.Must(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// Snippets returns the Go code of a page of the manual, which must have some.
func Snippets(t *testing.T, page string) (snippets []string) {
	t.Helper()
	for _, match := range regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(Source(t, page), -1) {
		snippets = append(snippets, match[1])
	}
	if len(snippets) == 0 {
		t.Fatalf("%s has no Go code", page)
	}
	return snippets
}
