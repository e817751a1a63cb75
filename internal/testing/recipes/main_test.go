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
		"runner":     runner,
		"forced":     forced,
		"server":     server,
		"parent":     parent,
		"editor":     editor,
		"background": background,
		"hostname":   hostname,
		"options":    options,
		"abandon":    abandon,
		"reaper":     reaper,
		"locked":     lockedStarter,
		"sender":     sender,
		"accuser":    accuser,
		"writer":     writer,
		"copier":     copier,
	})
}

func TestTheManualHasTheCodeThatIsTested(t *testing.T) {
	_, code, _ := strings.Cut(program.Source(t, "recipes_test.go"), "// The README's second snippet.\n\n")
	second, tested, _ := strings.Cut(code, "\n// The code of docs/recipes.md, in its order.\n\n")
	kt.Equal(t, "the README's second snippet", program.Snippets(t, "../../../README.md")[1], second)
	kt.Equal(t, "the code of docs/recipes.md", strings.Join(program.Snippets(t, "../../../docs/recipes.md"), "\n"), tested)
}
