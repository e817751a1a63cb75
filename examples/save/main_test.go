//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestMain(m *testing.M) { program.Main(m, kt.Roles{"main": main, "leader": leader}) }

func TestTheREADMEBeginsWithThisProgram(t *testing.T) {
	_, tested, _ := strings.Cut(program.Source(t, "main.go"), "\npackage ")
	kt.Equal(t, "the README's program", program.Snippets(t, "../../README.md")[0], "package "+tested)
}

const half, whole = "begin\n", "begin\nend\n"

// A directory is where the program saves.
type directory struct {
	t    *testing.T
	path string
}

func newDirectory(t *testing.T, cmd *exec.Cmd) directory {
	cmd.Dir = t.TempDir()
	return directory{t, cmd.Dir}
}

// contents returns what the program's files have in them, if they are there yet.
func (d directory) contents() (texts []string) {
	for _, name := range []string{"save1.txt", "save2.txt", "save3.txt"} {
		if text, err := os.ReadFile(filepath.Join(d.path, name)); !errors.Is(err, fs.ErrNotExist) {
			kt.Must(d.t, err)
			texts = append(texts, string(text))
		}
	}
	return texts
}

func (d directory) awaitHalves() {
	d.t.Helper()
	kt.Eventually(d.t, "each file is half written", func() bool { return strings.Join(d.contents(), "") == half+half+half })
}

func (d directory) expectWhole() {
	d.t.Helper()
	for _, text := range d.contents() {
		kt.Equal(d.t, "a file", text, whole)
	}
}

func TestEndsByTheSignalWithEachFileWhole(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		kt.Run(t, sigmask.Name(sig), func(t *testing.T) {
			t.Parallel()
			cmd := kt.Self(t, "main")
			dir, p := newDirectory(t, cmd), program.Start(t, cmd)
			dir.awaitHalves()
			p.Send(sig)
			kt.Equal(t, "end", p.End(), "killed by "+sigmask.Name(sig))
			dir.expectWhole()
		})
	}
}

// leader runs a command, tells how that ended, and keeps the terminal open.
func leader() {
	kt.Notify(syscall.SIGINT)
	cmd := program.Command(os.Args[2:])
	program.Must(cmd.Start())
	cmd.Wait()
	fmt.Println("the program was", kt.Describe(cmd.ProcessState.Sys().(syscall.WaitStatus)))
	os.Stdin.Read(make([]byte, 1))
}

func TestADoubleCtrlCTearsNoFile(t *testing.T) {
	t.Parallel()
	cmd := kt.Self(t, append([]string{"leader"}, kt.Self(t, "main").Args...)...)
	dir, terminal := newDirectory(t, cmd), program.OnTerminal(t, cmd)
	p := program.Start(t, cmd)
	dir.awaitHalves()
	terminal.Type(program.CtrlC)
	<-kt.Within(t, kt.Briefly).Done() // two that come at once are one
	terminal.Type(program.CtrlC)
	kt.Equal(t, "end", p.Expect("the program was "), "killed by SIGINT")
	dir.expectWhole()
}

// timeout sends SIGTERM to the program and again to its group, and waits for it to end. A
// SIGALRM tells it that the time is up. Each save takes 200 ms, so some come between two.
func TestTimeoutTearsNoFile(t *testing.T) {
	for _, ms := range []int{0, 100, 195, 200, 205} {
		kt.Run(t, fmt.Sprint(ms, " ms into a save"), func(t *testing.T) {
			t.Parallel()
			self := kt.Self(t, "main")
			cmd := exec.Command(program.Installed(t, "timeout"), append([]string{"3600"}, self.Args...)...)
			cmd.Env = self.Env
			dir, p := newDirectory(t, cmd), program.Start(t, cmd)
			dir.awaitHalves()
			time.Sleep(time.Duration(ms) * time.Millisecond)
			p.Send(syscall.SIGALRM)
			kt.Equal(t, "timeout's end", p.End(), "exit 124")
			dir.expectWhole()
		})
	}
}

func TestAWriterThatFailsLeavesTheOthersToFinish(t *testing.T) {
	t.Parallel()
	cmd := kt.Self(t, "main")
	dir := newDirectory(t, cmd)
	obstacle := filepath.Join(dir.path, "save2.txt")
	kt.Must(t, os.Mkdir(obstacle, 0o700))
	p := program.Start(t, cmd)
	p.Expect("save2.txt")
	kt.Must(t, os.Remove(obstacle))
	kt.Eventually(t, "the others save", func() bool { return len(dir.contents()) == 2 })
	p.Send(syscall.SIGTERM)
	kt.Equal(t, "end", p.End(), "killed by SIGTERM")
	dir.expectWhole()
}
