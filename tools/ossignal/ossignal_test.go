//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

// Package ossignal runs the toolchain's own tests of os/signal in a process that
// observes every signal that it can.
package ossignal

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

// output runs cmd with no signal blocked or ignored, which those tests rely on.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var text strings.Builder
	cmd.Stdout, cmd.Stderr = &text, &text
	kt.Must(t, sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}))
	if err := cmd.Wait(); err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &text)
	}
	return strings.TrimSpace(text.String())
}

// build returns the test binary of os/signal, with a TestMain that observes.
func build(t *testing.T) string {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("needs the go command: ", err)
	}
	source, cache, _ := strings.Cut(output(t, exec.Command("go", "env", "GOROOT", "GOMODCACHE")), "\n")
	source = filepath.Join(source, "src", "os", "signal")
	if strings.HasPrefix(source, cache+string(filepath.Separator)) {
		t.Skip("this toolchain is in the module cache, where the go command allows no overlay")
	}
	if _, err := os.Stat(filepath.Join(source, "signal_test.go")); err != nil {
		t.Skip("this toolchain was installed without its tests: ", err)
	}
	added, err := filepath.Abs(filepath.Join("testdata", "observe_test.go"))
	kt.Must(t, err)
	text, err := json.Marshal(map[string]map[string]string{"Replace": {filepath.Join(source, "observe_test.go"): added}})
	kt.Must(t, err)
	dir := t.TempDir()
	overlay, binary := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "signal.test")
	kt.Must(t, os.WriteFile(overlay, text, 0o644))
	output(t, exec.Command("go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", binary, "os/signal"))
	return binary
}

func TestTheToolchainsTestsOfOsSignalPassUnderAnObserver(t *testing.T) {
	if testing.Short() {
		t.Skip("builds and runs tests that take seconds")
	}
	binary := build(t)
	names := strings.Fields(output(t, exec.Command(binary, "-test.list=^Test")))
	noted := make(chan bool, len(names))
	t.Cleanup(func() {
		if len(noted) == 0 && !t.Failed() {
			t.Error("the observer has noted no signal in any test")
		}
	})
	// Each has a process of its own, since an Ignore in one would displace the observer for the rest.
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cmd := exec.CommandContext(kt.Within(t, kt.Patience), binary, "-test.run=^"+name+"$", "-test.v", "-test.short")
			cmd.Dir = t.TempDir()
			cmd.Env = append(os.Environ(), fmt.Sprint("SIGMASK_TEST_PARENT=", os.Getpid()))
			text := output(t, cmd)
			if !strings.Contains(text, "--- PASS: "+name+" ") {
				t.Skip(text)
			}
			if strings.Contains(text, "\nnoted SIG") {
				noted <- true
			}
		})
	}
}
