//go:build linux || ((freebsd || darwin) && (amd64 || arm64))

// Package chost tests the library inside a C program, built with -buildmode=c-archive and
// with c-shared. There the runtime installs no handler until os/signal asks for one, and
// the main thread is not Go's.
package chost

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

// A script is steps for testdata/host.c. With fatal, the host must die of the signal in
// the last one. Otherwise it must get through all.
type script struct {
	name, steps     string
	fatal, realtime bool
}

var scripts = []script{
	{name: "the signal is fatal without a hold", steps: "raise", fatal: true},
	{name: "a hold keeps it", steps: "Hold raise pending Wait not-pending kill Wait Release"},
	{name: "Release dies of it", steps: "Hold kill Release", fatal: true},
	{name: "it is fatal after Release", steps: "Hold Release raise", fatal: true},
	{name: "Release hands it to C", steps: "install Hold raise not-handled Release handled-once raise handled-once"},
	{name: "an ignored one is kept and then dropped", steps: "ignore Hold raise pending Release raise"},
	{name: "Release hands it to os/signal", steps: "Notify Hold raise pending Release Receive Stop raise", fatal: true},

	{name: "the first Notify takes effect at once", steps: "Hold Notify raise Receive Release"},
	{name: "Release hands it to a later Notify", steps: "Hold raise Notify Release Receive"},
	{name: "Stop after Release", steps: "Hold Notify Release Stop raise", fatal: true},
	{name: "Stop after Release with a C handler", steps: "install Hold Notify Release Stop raise handled-once"},
	{name: "Stop before Release", steps: "Hold Notify Stop raise pending Release", fatal: true},
	{name: "Stop of an earlier Notify", steps: "Notify Hold Stop Release raise", fatal: true},
	{name: "Notify again after Stop", steps: "Hold Notify Release Stop Notify raise Receive Stop raise", fatal: true},
	{name: "Hold again after Stop", steps: "Hold Notify Release Stop Hold raise pending Wait Release raise", fatal: true},
	{name: "Hold again before Stop", steps: "Hold Notify Release Hold raise Wait Release Stop raise", fatal: true},

	{name: "a section puts it off", steps: "Protect raise kill Unprotect", fatal: true},
	{name: "it is fatal after a section", steps: "Protect Unprotect raise", fatal: true},
	{name: "a section on the host's thread", steps: "Protect Section Section Unprotect", fatal: true},
	{name: "a section on the host's thread hands it on", steps: "install Section handled-once Section handled-once"},
	{name: "a section hands it to C", steps: "install Protect raise not-handled Unprotect handled-once raise handled-once"},
	{name: "C installs a handler between sections", steps: "Protect Unprotect install Protect raise not-handled Unprotect handled-once"},
	{name: "a section leaves an ignored one alone", steps: "ignore Protect raise Hold not-pending Release Unprotect raise"},
	{name: "a section hands it to os/signal", steps: "Notify Protect raise Unprotect Receive Stop raise", fatal: true},
	{name: "Notify and Stop between sections", steps: "Protect Unprotect Notify Section Receive Stop Protect raise Unprotect", fatal: true},
	{name: "a section's forked worker", steps: "Protect worker-dies Unprotect"},
	{name: "a section hands a realtime signal to C", realtime: true, steps: "install Protect raise not-handled Unprotect handled-once not-blocked"},

	{name: "an observed signal is fatal", steps: "Observe raise", fatal: true},
	{name: "an observed signal reaches C", steps: "install Observe raise handled-once noted not-noted raise handled-once noted Unobserve raise handled-once"},
	{name: "an observed signal reaches os/signal", steps: "Notify Observe raise Receive noted Unobserve Stop raise", fatal: true},
	{name: "an observed signal stays ignored", steps: "ignore Observe raise not-noted"},
	{name: "a hold goes before an observer", steps: "install Observe Hold raise Wait not-noted raise Release handled-once noted raise handled-once noted"},
	{name: "an observer's forked worker", steps: "Observe worker-dies not-noted"},
	{name: "an observed realtime signal reaches C", realtime: true, steps: "install Observe raise handled-once raise handled-once noted not-noted not-blocked"},

	{name: "a saved handler", steps: "Hold save Release restore raise", fatal: true},
	{name: "a forked worker", steps: "Hold worker-dies not-pending Release"},
	{name: "a wait that times out", steps: "TimeOut TimeOut not-blocked"},
	{name: "a wait that times out under a profiler", steps: "profile TimeOut TimeOut not-profiled"},

	{name: "realtime signals are taken", realtime: true,
		steps: "thread thread Hold Queue Queue Queue Queue Wait Wait Wait Wait not-pending Release not-blocked"},
	{name: "realtime signals under a profiler", realtime: true,
		steps: "profile thread thread Hold Queue Queue Queue Wait Wait Wait Release not-profiled"},
	{name: "Release dies of a realtime signal", realtime: true, steps: "thread Hold Queue Queue Queue Release", fatal: true},
}

func run(t *testing.T, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(name, args...)
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v", cmd, err)
	}
	return strings.TrimSpace(string(output))
}

// build returns the path of the host, linked with the library in this mode.
func build(t *testing.T, mode, file string) string {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("needs the go command: ", err)
	}
	if run(t, "go", "env", "CGO_ENABLED") != "1" {
		t.Skip("needs cgo")
	}
	dir := t.TempDir()
	library, host := filepath.Join(dir, file), filepath.Join(dir, "host")
	args := []string{"build", "-buildmode=" + mode, "-o", library}
	if runtime.GOOS == "darwin" && mode == "c-shared" { // dyld searches the rpath only for such a name
		args = append(args, "-ldflags=-extldflags=-Wl,-install_name,@rpath/"+file)
	}
	run(t, "go", append(args, "./testdata/library")...)
	cc := strings.Fields(run(t, "go", "env", "CC"))
	run(t, cc[0], append(cc[1:], "-Wall", "-I", dir, "-o", host, "testdata/host.c", library, "-pthread", "-Wl,-rpath,"+dir)...)
	return host
}

func (s script) play(t *testing.T, host string) {
	sig := syscall.SIGTERM
	if s.realtime {
		sig = kt.Realtime(t, 1)
	}
	steps := strings.Fields(s.steps)
	var output strings.Builder
	cmd := exec.CommandContext(kt.Within(t, kt.Patience), host, append([]string{strconv.Itoa(int(sig))}, steps...)...)
	cmd.Stdout, cmd.Stderr = &output, &output
	kt.Must(t, sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}))
	cmd.Wait()
	fate := "exit 0"
	if s.fatal {
		steps, fate = steps[:len(steps)-1], "killed by "+sigmask.Name(sig)
	}
	kt.Equal(t, "the host",
		output.String()+kt.Describe(cmd.ProcessState.Sys().(syscall.WaitStatus)), strings.Join(append(steps, fate), " "))
}

func TestInsideACProgram(t *testing.T) {
	for mode, file := range map[string]string{"c-archive": "library.a", "c-shared": "library.so"} {
		kt.Run(t, mode, func(t *testing.T) {
			host := build(t, mode, file)
			for _, s := range scripts {
				kt.Run(t, s.name, func(t *testing.T) { s.play(t, host) })
			}
		})
	}
}
