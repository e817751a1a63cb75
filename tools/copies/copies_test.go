//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

// Package copies tests a program that has the library twice, as it may by a fork of it or by
// two major versions. Each copy has its own handler, and knows nothing of the other's.
package copies

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

const checkout, module = "../..", "github.com/go-sigmask/sigmask"

// build returns the path of testdata/main.go, built in a module that has both copies.
func build(t *testing.T) string {
	goCommand, dir := program.Installed(t, "go"), t.TempDir()
	place := func(from, to, newModule string) {
		to = filepath.Join(dir, to)
		kt.Must(t, os.MkdirAll(filepath.Dir(to), 0o777))
		kt.Must(t, os.WriteFile(to, []byte(strings.ReplaceAll(program.Source(t, from), module, newModule)), 0o666))
	}
	place("testdata/main.go", "main.go", "")
	place(checkout+"/go.mod", "go.mod", "copies")
	place(checkout+"/go.sum", "go.sum", "")
	kt.Must(t, fs.WalkDir(os.DirFS(checkout), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (path != "." && !strings.HasPrefix(path, "internal") || path == "internal/testing"):
			return fs.SkipDir
		case slices.Contains([]string{".go", ".s", ".h"}, filepath.Ext(path)) && !strings.HasSuffix(path, "_test.go"):
			for _, name := range []string{"a", "b"} {
				place(filepath.Join(checkout, path), filepath.Join(name, path), "copies/"+name)
			}
		}
		return nil
	}))
	cmd := exec.Command(goCommand, "build", "-o", "program")
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	return filepath.Join(dir, "program")
}

// scripts returns each way to go on from steps with up to n sections' beginnings and ends, and
// one signal among them. A script's last step is the first at which the signal meets no section.
func scripts(steps []string, n int) (all [][]string) {
	raised, open := slices.Contains(steps, "raise"), map[string]bool{}
	for _, step := range steps {
		open[strings.ToUpper(step)] = step == strings.ToUpper(step)
	}
	if raised && !open["A"] && !open["B"] {
		return [][]string{steps}
	}
	if !raised {
		all = scripts(append(slices.Clip(steps), "raise"), n)
	}
	for _, step := range []string{"A", "B"} {
		if open[step] {
			step = strings.ToLower(step)
		}
		if n > 0 {
			all = append(all, scripts(append(slices.Clip(steps), step), n-1)...)
		}
	}
	return all
}

func TestASignalWaitsForTheSectionsOfBothCopies(t *testing.T) {
	path := build(t)
	for _, steps := range slices.Concat(scripts([]string{"A"}, kt.Count(5, 3)), scripts([]string{"churn"}, 4)) {
		kt.Run(t, strings.Join(steps, " "), func(t *testing.T) {
			p := program.Start(t, exec.Command(path, steps...))
			end := p.End()
			kt.Equal(t, "the program", strings.TrimSpace(p.Printed())+": "+end, strings.Join(steps[:len(steps)-1], " ")+": killed by SIGTERM")
		})
	}
}
