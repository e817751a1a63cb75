package doccheck

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const published = "https://github.com/go-sigmask/sigmask/blob/main/"

func read(t *testing.T, file string) string {
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// anchors returns those that GitHub makes of a page's headings.
func anchors(page string) (all []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		all = append(all, strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

// The godoc's links are absolute, since pkg.go.dev cannot follow a path in the checkout.
func TestEveryLinkLeadsSomewhere(t *testing.T) {
	links, seen := regexp.MustCompile(`\]\(([^):\s]+)\)|`+published+`(\S+)`), 0
	for _, pattern := range []string{"README.md", "docs/*.md", "*.go"} {
		files, _ := filepath.Glob(filepath.Join("../..", pattern))
		for _, file := range files {
			text := read(t, file)
			if pattern == "*.go" && strings.Contains(text, " docs/") {
				t.Errorf("%s names a page without a link", file)
			}
			for _, link := range links.FindAllStringSubmatch(text, -1) {
				if pattern == "*.go" && link[2] == "" {
					continue
				}
				seen++
				target, anchor, _ := strings.Cut(link[1]+link[2], "#")
				if target == "" {
					target = filepath.Base(file)
				}
				target = filepath.Join(filepath.Dir(file), target)
				if _, err := os.Stat(target); err != nil {
					t.Errorf("%s: %v", file, err)
				} else if anchor != "" && !slices.Contains(anchors(read(t, target)), anchor) {
					t.Errorf("%s: %s has no heading for #%s", file, target, anchor)
				}
			}
		}
	}
	if seen == 0 {
		t.Fatal("found no link")
	}
}
