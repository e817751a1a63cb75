//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestMain(m *testing.M) {
	program.Main(m, kt.Roles{
		"starter":    starter,
		"saver":      saver,
		"server":     server,
		"parent":     parent,
		"editor":     editor,
		"background": background,
		"explainer":  explainer,
		"options":    options,
	})
}

func TestTheManualHasTheCodeThatIsTested(t *testing.T) {
	_, tested, _ := strings.Cut(program.Source(t, "recipes_test.go"), "in its order.\n\n")
	kt.Equal(t, "the code of docs/recipes.md", strings.Join(program.Snippets(t, "../../../docs/recipes.md"), "\n"), tested)
}
